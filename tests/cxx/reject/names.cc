struct Class { int member; template <int> void get(); };
template <class T> struct Base { typedef int inherited; };
namespace space { }
int value;
void f(Class object) {
    undeclared * value; /* error */
    value other; /* error */
    int sum = Class + 1; /* error */
    space::absent * value; /* error */
    Class::absent * value; /* error */
    value<int> wrong; /* error */
    object.member<int>(); /* error */
    Class fine;
}
template <class T> struct Derived : Base<T> {
    inherited member; /* error */
    void f(T t) {
        T::type needs_typename; /* error */
        t.get<int>(); /* error */
        int shifted = 1 > > 2; /* error */
    }
    Other(); /* error */
};
Class after;
