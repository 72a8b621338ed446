int x;
template <int N> struct Factorial { enum { value = N * Factorial<N - 1>::value }; };
template <> struct Factorial<0> { enum { value = 1 }; };
template <int N> struct Pick { typedef int n; };
template <> struct Pick<-1> { static int n; };
template <> struct Pick<4> { static int n; };
template <> struct Pick<24> { static int n; };
template <> struct Pick<97> { static int n; };
enum { three = 3, four, five };
const int two = 8 >> 2;
constexpr int many = two * 12;
void f() {
    { Pick<Factorial<4>::value>::n * x; }
    { Pick<Factorial<3>::value>::n * x; }
    { Pick<four>::n * x; }
    { Pick<five>::n * x; }
    { Pick<many>::n * x; }
    { Pick<0x18>::n * x; }
    { Pick<030>::n * x; }
    { Pick<1 - 2>::n * x; }
    { Pick<~0>::n * x; }
    { Pick<'a'>::n * x; }
    { Pick<'b'>::n * x; }
    { Pick<sizeof(char) ? 4 : 5>::n * x; }
}
