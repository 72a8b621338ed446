// Expressions whose type does not depend on their operands, and `decltype` of an `auto` parameter.
namespace std { class type_info; }
struct box { box(int); template <int N> int get(int); };
box pick(const std::type_info &);
struct base { int find(int); };
template <class T> struct list : base { int find(T *); };
struct names : list<char> {
    int find(long);
    using list<char>::find;
};
int names::find(long) { return 0; }
int type, a;

template <class T> int f(T t) {
    auto chosen = pick(typeid(T));
    auto each = [](auto part) { typename decltype(part)::type *p = 0; return p; };
    return chosen.get<1>(a) + (new box(t))->get<2>(a);
}
