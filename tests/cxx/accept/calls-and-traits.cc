// Each line multiplies if its condition holds, and declares `x` if not.
int x;
template <bool> struct If { typedef int n; };
template <> struct If<true> { static int n; };
constexpr int fibonacci(int k) { if (k < 2) return k; return fibonacci(k - 1) + fibonacci(k - 2); }
constexpr bool is_long(int) { return false; }
constexpr bool is_long(long) { return true; }
template <class T> constexpr T larger(T a, T b) { return a < b ? b : a; }
template <class> constexpr int stars = 0;
template <class T> constexpr int stars<T *> = 1 + stars<T>;
template <int... N> constexpr int difference = (... - N);
struct Base { };
template <class B> struct Derived : B { };
enum Flag { one = 1, both = one | 2 };
constexpr int operator|(Flag, int) { return 0; }
void f() {
    { If<fibonacci(6) == 8>::n * x; }
    { If<is_long(1)>::n * x; }
    { If<is_long(1L)>::n * x; }
    { If<larger(2, 3) == 3>::n * x; }
    { If<stars<int **> == 2>::n * x; }
    { If<difference<4, 2, 1> == 1>::n * x; }
    { If<__is_base_of(Base, Derived<Base>)>::n * x; }
    { If<__is_enum(Base)>::n * x; }
    { If<__is_same(__remove_cv(const int), int)>::n * x; }
    // Inside its braces an enumerator is an `int`, so the user's operator is not called.
    { If<both == 3>::n * x; }
    { If<(one | 2) == 3>::n * x; }
}
// A member of a specialized member template
template <class T> struct Outer { template <class U> struct Inner { typedef int n; }; };
template <> template <class U> struct Outer<int>::Inner<U *> { static int n; };
void g() { Outer<int>::Inner<char *>::n * x; }
void h() { Outer<char>::Inner<char *>::n * x; }
// The member that hides the other is written first.
template <class B> struct Side : virtual B { static int n; };
struct Root { typedef int n; };
struct Leaf : virtual Root, Side<Root> { };
void i() { Leaf::n * x; }
