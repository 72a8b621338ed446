enum { a, b } typedef int T; /* error */
struct s { int x; } int y; /* error */
enum { c } typedef E;
E e;
