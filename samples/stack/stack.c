#include "stack.h"

static int most = 16;

void push(stack *onto, int item) {
    if (onto->depth < most) onto->items[onto->depth++] = item;
}

int pop(stack *from) {
    return from->items[--from->depth];
}
