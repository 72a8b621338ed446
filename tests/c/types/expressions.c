typedef unsigned char byte;
typedef struct { byte low : 3; unsigned wide : 32; union { long whole; struct { short half[2]; }; }; } cell;
enum colour { red, green };
enum big { huge = 0x100000000 };
int (*choose(const char *, ...))[3];
void f(byte b, unsigned u, long l, const cell *c, float x, enum colour e, char *s, const void *v) {
    (b + b); (u + l); (u + 1); (x * l); (x + 1.0); (b << l); (-b); (!x); (e + 1); (red); (huge);
    (c->low + 1); (c->wide + 1); (c->half[1]); (&c->whole);
    (s - s); (s + l); (sizeof b); (b ? s : v); (b ? s : (void *)0); (b ? u : l); (b, x); (b = l);
    (2147483648); (0x80000000); (1ull); ('a'); (1.0f); (*choose(s));
    (_Generic(s, char *: x, default: l)); (({ int n = 0; n + l; })); ((cell){ .whole = 1 });
    (__builtin_expect(b, 0)); (__builtin_choose_expr(sizeof(long) == 8, x, s)); (__builtin_bswap16(b));
    __auto_type copy = c->half;
    __typeof__(*c) same;
}
