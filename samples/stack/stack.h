typedef struct { int items[16]; int depth; } stack;

void push(stack *onto, int item);
int pop(stack *from);
