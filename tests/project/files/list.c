typedef unsigned long size;

typedef struct item {
    struct item *next;
    size weight;
} item;

enum order { RISING, FALLING };

static const size limits[][2] = {
    { 1, 10 },
    { 10, 100 },
};

void *allocate(size bytes);

static item *push(item *list, size weight) {
    item *first = (item *)allocate(sizeof(item));
    if (!first) {
        return list;
    } else {
        first->next = list;
        first->weight = weight;
    }
    return first;
}

size total(const item *list, enum order order) {
    size sum = 0;
    for (; list; list = list->next) {
        switch (order) {
        case RISING:
            sum += list->weight * limits[0][1];
            break;
        default:
            sum -= list->weight;
        }
    }
    do {
        sum /= 2;
    } while (sum > limits[1][1]);
    return sum ? sum : total(push(0, 1), FALLING);
}
