int x;
namespace far { int name; }
namespace near {
    typedef int name;
    // The directive makes `far::name` appear in the global namespace, where `near::name` hides it.
    namespace inner { using namespace far; void f() { name * x; } }
}
namespace a { typedef int item; }
namespace b { using namespace a; }
namespace a { using namespace b; }
namespace c::d { inline namespace v1 { template <class> int pick(int); } int pick(char); }
namespace { struct Hidden { }; }
static union { int merged; };
void f() {
    { b::item * x; }
    { Hidden * x; }
    c::d::pick<int>(x);
    merged * x;
    int both;
    struct both { typedef int type; };
    both * x;
    both::type * y;
}
struct First { struct Second *next; };
Second *declared_by_the_member;
