int printf(const char *, ...);

struct row { int cells[3]; };
static int calls;
static struct row *next(void) { static struct row row = {{4, 5, 6}}; calls++; return &row; }

int main(void) {
    int all[] = {1, 2, 3}, index = 100, grid[2][2] = {{1, 2}, {3, 4}}, *p = all;
    foreach (int x in all) printf("%d ", x + index);
    foreach (int all in all) unless (all == 2) printf("%d ", all);
    foreach (int *row in grid) foreach (int y in grid[1]) { unless (y - 4) break; printf("%d ", row[0] * y); }
    foreach (const int cell in next()->cells) { unless (cell % 2) continue; printf("%d ", cell); }
    foreach (char c in "ab") again: printf("%d ", c);
    if (calls == 2) unless (0) printf("wrong "); else printf("else ");
    unless (calls != 1) (*p)++;
    printf("%d\n", all[0]);
    return 0;
}
