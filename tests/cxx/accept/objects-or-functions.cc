struct size { };
struct Holder { int size; };
struct Handle { Handle(); Handle(int); Holder *operator->(); };
struct Number { Number(int); Number(Handle); };
template <class T> T make();
int value;
void f() {
    Number from_template(Handle(make<int>()));
    Number from_arrow(Handle()->size);
    Number function(auto () -> size);
    Number other_function(Handle(value));
    Handle(make<int>());
    sizeof(Handle()->size);
}
