struct size { };
struct Holder { int size; };
struct Handle { Handle(); Handle(int); Holder *operator->(); };
struct Number { Number(int); Number(Handle); };
struct Scope { static int member; };
template <class T> T make();
int value;
void f() {
    Number from_template(Handle(make<int>()));
    Number from_member(Handle(Scope::member));
    Number from_arrow(Handle()->size);
    Number function(auto () -> size);
    Number other_function(Handle(value));
    Handle(make<int>());
    Handle(Scope::member);
    sizeof(Handle()->size);
}
