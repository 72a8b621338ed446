typedef int cell;
int f(int cell) {
    if (cell) {
        cell = 1;
    return cell;
}

cell g(void) { /* error */
    return 1 + ; /* error */
}

cell last(void) { return 0; }
