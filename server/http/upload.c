#include "server/http/upload.h"

#include "api/api.h"
#include "core/base/common.h"
#include "core/base/memory.h"

#include <stdatomic.h>
#include <string.h>

#define SMALL_BODY_BYTES (64 * KIB)
#define BUDGET_SHARE_OF_BODIES 2 /* a half: the rest is for the work that frees them */
#define BUDGET_SHARE_OF_PROMISES 16

static atomic_size_t all_capacity_bytes, all_promised_bytes;

static void end_promise(struct upload *upload)
{
    all_promised_bytes -= upload->promised_bytes;
    upload->promised_bytes = 0;
}

/* Reserving the whole body at once saves moving it, but only so much of the budget is lent on trust. */
static size_t next_capacity(struct upload *upload, size_t declared_bytes, size_t needed_bytes)
{
    if (declared_bytes != UPLOAD_LENGTH_UNKNOWN && declared_bytes > needed_bytes) {
        upload->promised_bytes = declared_bytes - needed_bytes;
        size_t total_bytes = atomic_fetch_add(&all_promised_bytes, upload->promised_bytes) + upload->promised_bytes;
        if (total_bytes <= memory_limit_bytes() / BUDGET_SHARE_OF_PROMISES)
            return declared_bytes;
        end_promise(upload);
    }
    size_t slack_bytes = max_size(min_size(needed_bytes, MIB) / 2, needed_bytes / 8); /* it counts as needed */
    return max_size(needed_bytes, min_size(declared_bytes, needed_bytes + slack_bytes));
}

static bool grow(struct upload *upload, struct arena *arena, size_t capacity)
{
    size_t added_bytes = capacity - upload->capacity;
    size_t total_bytes = atomic_fetch_add(&all_capacity_bytes, added_bytes) + added_bytes;
    size_t share_bytes = memory_limit_bytes() / BUDGET_SHARE_OF_BODIES;
    bool is_nearly_alone = total_bytes - capacity <= share_bytes / 4;
    char *grown = NULL;
    if (capacity <= SMALL_BODY_BYTES || total_bytes <= share_bytes || is_nearly_alone)
        grown = arena_grow(arena, upload->bytes, capacity + API_BODY_PADDING_BYTES, 1);
    if (!grown) {
        all_capacity_bytes -= added_bytes;
        arena_refuse(arena, added_bytes);
        return false;
    }
    upload->bytes = grown;
    upload->capacity = capacity;
    return true;
}

bool upload_append(struct upload *upload, struct arena *arena, size_t declared_bytes, const char *piece, size_t bytes)
{
    size_t needed_bytes = upload->length + bytes;
    if (needed_bytes > upload->capacity) {
        end_promise(upload);
        if (!grow(upload, arena, next_capacity(upload, declared_bytes, needed_bytes)))
            return false;
    }
    memcpy(upload->bytes + upload->length, piece, bytes);
    upload->length = needed_bytes;
    return true;
}

const char *upload_finish(struct upload *upload)
{
    static const char empty[API_BODY_PADDING_BYTES];
    end_promise(upload);
    if (!upload->bytes)
        return empty;
    memset(upload->bytes + upload->length, 0, API_BODY_PADDING_BYTES);
    return upload->bytes;
}

void upload_release(struct upload *upload, struct arena *arena)
{
    end_promise(upload);
    all_capacity_bytes -= upload->capacity;
    arena_free(arena, upload->bytes);
    *upload = (struct upload){0};
}
