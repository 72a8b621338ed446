// Each of these has an answer that lies near at hand, and is wrong.
int x;
template <bool> struct If { typedef int n; };
template <> struct If<true> { static int n; };
template <class...> using Void = void;
template <class, class = void> struct Has { typedef int n; };
template <class T> struct Has<T, Void<typename T::tag>> { static int n; };
typedef int Vector __attribute__((vector_size(16)));
struct Left { typedef int tag; };
struct Right { typedef int tag; };
struct Both : Left, Right { };
class Hidden : Left { };
struct Late;
Has<Late> early;
struct Late { typedef int tag; };
template <class D> struct Recurring { Has<D> inside; };
struct Own : Recurring<Own> { typedef int tag; };
template <class> constexpr bool special() { return false; }
template <> constexpr bool special<int>() { return true; }
template <class> struct Member { static constexpr bool value = false; };
template <> constexpr bool Member<int>::value = true;
namespace inner { enum E { e }; constexpr bool found(E) { return true; } }
constexpr bool found(int) { return false; }
constexpr int changed(int k) { int old = k++; return k; }
struct Befriends { enum E { a = 1 }; friend constexpr int operator+(E, E) { return 0; } };
void f() {
    { If<__is_same(Vector, int)>::n * x; } /* error */
    { Has<Both>::n * x; } /* error */
    { Has<Hidden>::n * x; } /* error */
    { Has<Late>::n * x; } /* error */
    { Has<Own>::n * x; } /* error */
    { If<special<int>()>::n * x; } /* error */
    { If<Member<int>::value>::n * x; } /* error */
    { If<found(inner::e)>::n * x; } /* error */
    { If<changed(0) == 1>::n * x; } /* error */
    { If<Befriends::a + Befriends::a == 0>::n * x; } /* error */
    { If<(true ? 1 : 2.0) / 2 == 0>::n * x; } /* error */
}
