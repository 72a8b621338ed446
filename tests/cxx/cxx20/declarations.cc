template <class T> concept Any = true;
template <class T, class U> concept Pair = true;
// A function with an `auto` parameter is a template, so `<` opens its arguments.
void each(auto first, Any auto... rest);
namespace inner { void one(const auto &); }
struct Bits {
    void set(auto);
    int low : 3 { 1 };
    int high : 2 = 1;
    explicit(true) Bits(int);
};
void use(Bits bits, int x) {
    inner::one<int>(x);
    bits.set<int>(x);
    for (Bits all[] = {bits}; auto [low, high] : all) low * x;
}
template <class... T> void capture(T... t) {
    [...copies = t] { each(copies...); };
    [&...all = t]<class V> requires Any<V> (V v) mutable -> int requires Pair<V, int> { return 1; };
    []() consteval {};
}
namespace a::inline b::c { typedef int n; }
a::c::n *pointer;
enum class Side { left, right };
struct Sided { using enum Side; int f() { return (int)left; } };
template <Any auto N, Pair<int> = int, Any... T> struct Parameters;
Any decltype(auto) one = 1;
template <class T> void probe(T t) {
    if constexpr (requires { t.x; typename T::y; }) { }
    [](T::type given) { };
}
consteval int square(int n) { return n * n; }
constinit char8_t nine = square(3);
