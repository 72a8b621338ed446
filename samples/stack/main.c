#include "stack.h"

int main(void) {
    stack numbers = {{0}, 0};
    push(&numbers, FIRST);
    return pop(&numbers) - FIRST;
}
