#include <board/queue.h>

EXPORT int queue_send(queue_t *queue, const frame_t *frame) {
    slot_t *slot;
    for_each_slot(slot, queue) {
        if (slot->is_busy) continue;
        memcpy(slot->data, frame, sizeof(frame));
        return 0;
    }
#ifdef CONFIG_OVERFLOW
    memcpy(queue->spare, frame, sizeof frame);
#endif
    return -1;
}
