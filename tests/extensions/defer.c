int printf(const char *, ...);

static int work(int early) {
    int run = 1, guard[] = {7, 8};
    defer printf("last %d ", run);
    defer { run++; printf("first "); }
    unless (!early) return 1;
    foreach (int x in guard) { defer printf("%d ", x); printf("before "); }
    return 0;
}

int main(void) {
    work(1);
    work(0);
    return 0;
}
