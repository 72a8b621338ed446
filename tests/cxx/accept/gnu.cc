__extension__ typedef long long wide;
struct __attribute__((packed)) Packed { int whole, bits : 3 __attribute__((unused)); } __attribute__((aligned(8)));
int renamed(int) throw() __asm__("other") __attribute__((const)), __attribute__((unused)) second;
template <class T> struct __is_pointer { static const bool value = __is_class(T); };
enum Color { red };
__underlying_type(Color) number = __builtin_offsetof(Packed, whole);
struct Name { Name(const char *); Name(Name *, int); };
int f(int x) {
    __typeof__(x) copy = ({ wide * p; x ?: 1; });
    Name name((__PRETTY_FUNCTION__)), other(Name(__func__));
    struct Point { int x, y; } point = {.x = 1, .y = 2};
    switch (x) { case 1 ... 3: __attribute__((fallthrough)); default: ; }
    __asm__ volatile("" : "=r"(copy) :: "memory");
    return (Point){3, 4}.x + __alignof__(wide);
}
