typedef int cell;
int f(int n) {
    while (n)
        n--;
        f(n);
    }
    cell = 3; /* error */
    f(n);
    return n;
}

cell last(void) { return 0; }
