#include <stdio.h>
#define TWICE(x) x + x

int main(void) {
    size_t width = 3, height = 4;
    FILE * out;                 /* declares a pointer */
    width * height;             /* multiplies */
    return (size_t)-height + (width)-TWICE(1);
}
