template <int N> struct Number { };
Number<8 >> 1> shifted;
typedef int T;
int constexpr, decltype, nullptr;
void f() {
    auto T (automatic);
    constexpr * decltype;
}
