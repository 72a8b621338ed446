/* Each line of `main` has two readings until the names in it are looked up. */

typedef int cell;

int main(void) {
    int width = 3, height = 4;
    cell * first;               /* declares a pointer */
    width * height;             /* multiplies */
    first = (cell *)&width;
    return (cell)-height + (width)-*first + sizeof(cell);
}
