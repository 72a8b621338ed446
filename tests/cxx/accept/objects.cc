// `get` is a template in one class and a number in the other.
int x;
struct Reader { template <int> int get(int); };
struct Value { int get; };
template <class T> struct Box {
    T *operator->() const;
    T &operator*();
    T &operator[](int);
    T *begin();
    T *end();
    T take();
    template <class U> U as();
};
template <class T> Box<T> make();
template <class T> struct Importer : T { using T::get; };
struct Derived : Box<Reader> {
    void f() { this->member.get<0>(x); take().get<0>(x); }
    Value member;
};
template <class T> struct Current {
    void f(T t) { this->member.get<0>(x); t.get<0>(x); }
    Reader member;
};
void f(Box<Reader> readers, Box<Value> values, Reader *p, Importer<Reader> imported) {
    readers->get<0>(x);
    values->get<0>(x);
    (*readers).get<0>(x);
    values[1].get<0>(x);
    readers.as<Value>().get<0>(x);
    make<Reader>()->get<0>(x);
    auto copy = readers.take();
    copy.get<0>(x);
    for (auto &each : values) each.get<0>(x);
    (p + 1)->get<0>(x);
    (new Value)->get<0>(x);
    imported.get<0>(x);
}
// Every class that has a `part` has a template of that name, so the object's type does not matter.
struct Matrix { int part(int); template <int> int part(int); };
template <class T> struct View : T { using T::part; };
Matrix operator*(Matrix, Matrix);
int g(Matrix m) { return (m * m).part<0>(x); }
