
#error stop
