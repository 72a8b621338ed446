/* gcc has these as keywords. */
extern _Float32 bessel(_Float32);
extern _Complex _Float64 root(_Float64 _Complex);
_Float128 (wide);

/* clang's headers declare them. */
typedef long double _Float64x;
_Float64x half(_Float64x);
int narrow(void) { return (_Float64x)-1 + (_Float16)-1; }
