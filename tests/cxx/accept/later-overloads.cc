// A call sees only the overloads that were declared before it, however late its value is needed.
template <bool> struct If { typedef int n; };
template <> struct If<false> { static int n; };
int x;
constexpr int pick(long) { return 1; }
constexpr int early = pick(0);
namespace taken { using ::pick; }
constexpr int pick(int) { return 2; }
constexpr int late = pick(0);
void f() {
    { If<early == 1>::n * x; }
    { If<early == 2>::n * x; }
    { If<late == 2>::n * x; }
    { If<taken::pick(0) == 2>::n * x; }
}
// An operator has no name to order it by.
struct S { };
int operator*(S);
constexpr int after = pick(0);
void h() { If<after == 1>::n * x; }
// A class that a member hides is still found after `struct`.
struct Hides { int s; struct s { }; struct s other; };
