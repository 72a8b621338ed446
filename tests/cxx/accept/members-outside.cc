template <class T> struct A {
    A<T>();
    ~A();
    operator T *();
    typedef int Index;
    static Index count;
    struct B;
    template <class U> struct C;
};
template <class T> A<T>::A() { Index * p; }
template <class T> A<T>::~A() { A::Index * p; }
template <class T> A<T>::operator T *() { A<T>::Index * p; return 0; }
template <class T> typename A<T>::Index A<T>::count(Index(0));
template <class T> struct A<T>::B { void f(); };
template <class V> void A<V>::B::f() { Index * p; }
template <class T> template <class U> struct A<T>::C { static int Own; void f(); };
template <class T> template <class U> struct A<T>::C<U *> { typedef int Own; void f(); };
template <class T> template <class U> void A<T>::C<U>::f() { Own * count; }
template <class T> template <class U> void A<T>::C<U *>::f() { Own * count; }
template <> template <> void A<int>::C<char *>::f() { Own * p; }
struct Plain {
    Plain(A<int>) {};
    Plain(Plain *);
    A<int>(member);
};
Plain::Plain(Plain *) { }
struct Last final {};
