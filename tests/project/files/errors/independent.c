typedef int amount;
int a = ; /* error */
int f(int n) {
    n = n + amount; /* error */
    n = (n + 1; /* error */
    n total; /* error */
    if n > 1) { /* error */
        return 1;
    } else {
        return 2 +; /* error */
    }
}
struct s {
    int x y; /* error */
    amount z;
};
int last(amount n);
