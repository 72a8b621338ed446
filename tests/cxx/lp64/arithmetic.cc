// Each line multiplies if its condition holds, and declares `x` if not.
int x;
template <bool> struct If { typedef int n; };
template <> struct If<true> { static int n; };
enum class Small : unsigned char { last = 255 };
int array[3];
void f() {
    { If<(-1 < 0u)>::n * x; }
    { If<(-1L < 0u)>::n * x; }
    { If<0u - 1 == 4294967295>::n * x; }
    { If<0xffffffffffffffff * 0xffffffffffffffff == 1>::n * x; }
    { If<0xffffffffffffffff / 3 == 0x5555555555555555>::n * x; }
    { If<(1ull << 63 >> 62) == 2>::n * x; }
    { If<-9223372036854775807 % 10 == -7>::n * x; }
    { If<(signed char)200 == -56>::n * x; }
    { If<(true ? -1 : 0u) == 4294967295>::n * x; }
    { If<sizeof(long) == sizeof(int)>::n * x; }
    { If<sizeof array / sizeof array[0] == 3>::n * x; }
    { If<sizeof(Small) + alignof(double) == 9>::n * x; }
    { If<__is_same(decltype(sizeof 0), unsigned long)>::n * x; }
}
