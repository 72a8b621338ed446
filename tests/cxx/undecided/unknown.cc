// The rules cannot tell what these are, and no preference may pass over that.
int x;
template <int N> struct Pick { typedef int n; };
template <> struct Pick<4> { static const int n = 1; };
template <class T> struct Takes { };
template <class T, class = void> struct Has { typedef int n; };
template <class T> struct Has<T, typename T::type> { static int n; };
template <int N> struct Endless : Endless<N + 1> { };
struct Reader { template <int> int get(int); };
struct Value { int get; };
class Private { typedef void type; };
Reader overloaded(int);
Value overloaded(char *);
void f() {
    { Pick<sizeof(Value)>::n * x; } /* error */
    { int y(Pick<sizeof(Value)>::n); } /* error */
    { sizeof(Pick<sizeof(Value)>::n); } /* error */
    { Has<Private>::n * x; } /* error */
    { Endless<0>::n * x; } /* error */
    overloaded(1).get<0>(x); /* error */
    // Here only one reading is possible.
    { Pick<sizeof(Value)>::n declared; }
    { x = Pick<sizeof(Value)>::n + 1; }
}
