// Each `n * x` declares `x` if `n` is a type, and multiplies if it is a value.
int x;
template <class T> struct A { typedef int n; };
template <class T> struct A<T *> { static int n; };
template <class T> struct A<const T> { static int n; };
template <> struct A<long> { static int n; };
template <class T, class U = T> struct Same { static const bool value = false; typedef int n; };
template <class T> struct Same<T, T> { static const bool value = true; static int n; };
template <bool B, class T, class F> struct If { typedef T type; };
template <class T, class F> struct If<false, T, F> { typedef F type; };
struct HasType { typedef int n; };
struct HasValue { static int n; };
template <class... T> struct List { typedef int n; };
template <class H, class... T> struct List<H *, T...> : List<T...> { };
template <> struct List<> { static int n; };
template <class T> struct Outer { struct Inner { typedef int n; }; };
template <> struct Outer<char>::Inner { static int n; };
template <class F> struct Shape { typedef int n; };
template <class R, class X> struct Shape<R(X)> { static int n; };
template <class T, unsigned long N> struct Shape<T[N]> { static int n; };
template <class T, class U> struct Order { static int n; };
template <class T, class U> struct Order<T *, U> { typedef int n; };
template <class T> struct Order<T *, int> { static int n; };
typedef long int signed Long;
template <class T> using Pointer = T *;
void f(int array[2]) {
    { A<int>::n * x; }
    { A<int *>::n * x; }
    { A<const int>::n * x; }
    { A<Long>::n * x; }
    { A<long long>::n * x; }
    { A<Pointer<char>>::n * x; }
    { A<decltype(array)>::n * x; }
    { Same<int>::n * x; }
    { Same<int, char>::n * x; }
    { If<Same<int>::value, HasValue, HasType>::type::n * x; }
    { If<(1 > 2), HasValue, HasType>::type::n * x; }
    { List<int *, char *>::n * x; }
    { List<int *, char>::n * x; }
    { Outer<int>::Inner::n * x; }
    { Outer<char>::Inner::n * x; }
    { Shape<int(char)>::n * x; }
    { Shape<int()>::n * x; }
    { Shape<int[3]>::n * x; }
    { Shape<int[]>::n * x; }
    { Order<int *, char>::n * x; }
    { Order<int *, int>::n * x; }
}
// Which base it is depends on the target, but each has the same injected name and the same member.
template <class> struct hash;
template <int> struct Hasher { static int hash(int); };
template <> struct Hasher<4> { static int hash(int); };
template <> struct Hasher<8> { static int hash(int); };
struct Chosen : Hasher<sizeof(long)> { void f() { Hasher<sizeof(long)>::hash(x); } };
