typedef int cell /* error */
cell f(cell a) {
    a = 1 /* error */
    a = 2 /* error */
    for (a = 0 a < 3; a++) /* error */
        f(a);
    return a /* error */
}
cell last(void);
