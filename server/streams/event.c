#include "server/streams/event.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <string.h>

/* Watchers that have stopped reading may each hold on to an event of their own, so large ones have a share of the
 * budget. A small one weighs less than its connection. */
#define SMALL_EVENT_BYTES (16 * KIB)
#define BUDGET_SHARE_OF_EVENTS 8

static atomic_size_t all_large_bytes;

static size_t large_bytes(size_t capacity)
{
    return capacity > SMALL_EVENT_BYTES ? capacity : 0;
}

struct event *event_create(const struct api_reply *reply, const struct event *replaced)
{
    const char *head = reply->problem_code ? "event: problem\ndata: " : "data: ", *end = "\n\n";
    size_t json_bytes = reply->body_bytes - (reply->body[reply->body_bytes - 1] == '\n'); /* one line */
    size_t length = strlen(head) + json_bytes + strlen(end);
    size_t capacity = memory_capacity_for(sizeof(struct event) + length + 1);

    size_t others_bytes = atomic_fetch_add(&all_large_bytes, large_bytes(capacity));
    others_bytes -= replaced ? large_bytes(replaced->capacity) : 0;
    bool fits = !large_bytes(capacity) || others_bytes + capacity <= memory_limit_bytes() / BUDGET_SHARE_OF_EVENTS;
    struct event *event = fits ? memory_acquire(capacity) : NULL;
    if (!event) {
        all_large_bytes -= large_bytes(capacity);
        return NULL;
    }
    *event = (struct event){.references = 1, .capacity = capacity, .length = length};
    stpcpy(mempcpy(stpcpy(event->text, head), reply->body, json_bytes), end);
    return event;
}

void event_release(struct event *event)
{
    if (!event || --event->references > 0)
        return;
    all_large_bytes -= large_bytes(event->capacity);
    memory_release(event, event->capacity);
}
