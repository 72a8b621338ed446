typedef struct point point extra { int x; } point_t; /* error */
typedef lost_t alias_t; /* error */
point_t origin;
void f(alias_t n) {
    point_t here;
}
int g(void) { return 1 + ; } /* error */
int last(void);
