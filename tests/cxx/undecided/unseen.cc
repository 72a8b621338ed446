// A template is instantiated before a member is declared, or a class is defined in a body that is read later.
int x;
template <class...> using Void = void;
template <class, class = void> struct Has { typedef int n; };
template <class T> struct Has<T, Void<typename T::tag>> { static int n; };
template <class, class = void> struct Whole { typedef int n; };
template <class T> struct Whole<T, Void<char[sizeof(T)]>> { static int n; };
struct Early { Has<Early> inside; typedef int tag; };
struct Sized { Whole<Sized> inside; };
struct Plain { Plain(); typedef int tag; Has<Plain> inside; };
struct Tuple {
    template <int> int first(int);
    template <int> int second(int);
    template <int> int third(int);
    template <int> int fourth(int);
    template <int> int fifth(int);
    static int kind;
};
auto by_function() { struct Local { int first; }; return Local(); }
auto by_lambda = [] { struct { int second; } local; return local; };
struct Owner { decltype(auto) by_member() { struct Local { int third; }; return Local(); } };
constexpr auto by_constant() { struct Local { int fourth; typedef int kind; }; return Local(); }
int by_nothing() { struct Local { int fifth; }; return 0; }
auto tuple() { return Tuple(); }
void f() {
    { Has<Early>::n * x; } /* error */
    { Whole<Sized>::n * x; } /* error */
    { Has<Plain>::n * x; }
    by_function().first < 1 > (x); /* error */
    by_lambda().second < 1 > (x); /* error */
    Owner().by_member().third < 1 > (x); /* error */
    by_constant().fourth < 1 > (x); /* error */
    { decltype(by_constant())::kind * x; } /* error */
    tuple().fifth < 1 > (x);
}
