#include "api/streams/tape.h"

#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/base/memory.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* A block is about an eighth of its tape, so that the two part-used ones at the ends waste little. */
#define BLOCKS_TO_A_TAPE 8
#define MIN_BLOCK_BYTES KIB
#define MAX_BLOCK_BYTES (256 * KIB)

struct tape_block {
    atomic_size_t references; /* the tape's, and one for each excerpt */
    struct tape_block *previous, *next;
    size_t bytes;
    atomic_bool may_have_gaps; /* set before any NaN is committed to it */
    double values[];
};

static size_t room_of(const struct tape_block *block)
{
    return (block->bytes - sizeof *block) / sizeof(double);
}

static size_t usual_block_bytes(size_t tape_count)
{
    size_t share_bytes = max_size(tape_count * sizeof(double) / BLOCKS_TO_A_TAPE, MIN_BLOCK_BYTES);
    return min_size(floor_power_of_two(share_bytes), MAX_BLOCK_BYTES);
}

static bool add_block(struct tape_extension *extension, size_t bytes, struct arena *blamed)
{
    bytes = memory_capacity_for(bytes);
    struct tape_block *block = memory_acquire(bytes);
    if (!block) {
        arena_refuse(blamed, extension->block_bytes + bytes);
        return false;
    }
    *block = (struct tape_block){.references = 1, .previous = extension->last, .bytes = bytes};
    *(extension->last ? &extension->last->next : &extension->first) = block;
    extension->last = block;
    extension->block_bytes += bytes;
    return true;
}

bool tape_prepare(const struct tape *tape, size_t count, bool in_one_block, struct arena *blamed,
                  struct tape_extension *extension)
{
    *extension = (struct tape_extension){.filling = tape->last, .filled = tape->end, .count = count};
    size_t bytes =
        in_one_block ? sizeof(struct tape_block) + count * sizeof(double) : usual_block_bytes(tape->count + count);
    for (size_t room = tape->last ? room_of(tape->last) - tape->end : 0; room < count; room += room_of(extension->last))
        if (!add_block(extension, bytes, blamed))
            return false;
    return true;
}

void tape_fill(struct tape_extension *extension, const double *values, size_t count)
{
    for (size_t done = 0, run; done < count; done += run) {
        struct tape_block *block = extension->filling;
        if (!block || extension->filled == room_of(block)) {
            /* The tape's own last block leads nowhere yet. */
            extension->filling = block = block && block->next ? block->next : extension->first;
            extension->filled = 0;
        }
        run = min_size(count - done, room_of(block) - extension->filled);
        double *out = block->values + extension->filled;
        if (values)
            memcpy(out, values + done, run * sizeof *out);
        else
            for (size_t i = 0; i < run; i++)
                out[i] = NAN;
        if (!array_is_finite(out, run))
            block->may_have_gaps = true;
        extension->filled += run;
    }
}

size_t tape_cost_bytes(const struct tape *tape, const struct tape_extension *extension, size_t keep)
{
    size_t count = min_size(tape->count + extension->count, keep);
    size_t start = tape->start + tape->count + extension->count - count;
    size_t bytes = tape->block_bytes + extension->block_bytes;
    for (const struct tape_block *block = tape->first; block && start >= room_of(block); block = block->next) {
        start -= room_of(block);
        bytes -= block->bytes;
    }
    return max_size(bytes, count * sizeof(double) + 2 * usual_block_bytes(count));
}

struct tape_excerpt tape_commit(struct tape *tape, const struct tape_extension *extension, size_t keep)
{
    if (extension->first) {
        extension->first->previous = tape->last;
        *(tape->last ? &tape->last->next : &tape->first) = extension->first;
        tape->last = extension->last;
        tape->block_bytes += extension->block_bytes;
    }
    size_t count = min_size(tape->count + extension->count, keep);
    tape->start += tape->count + extension->count - count;
    tape->end = extension->filled;
    tape->count = count;

    struct tape_excerpt dropped = {.first = tape->first};
    while (tape->first != tape->last && tape->start >= room_of(tape->first)) {
        tape->start -= room_of(tape->first);
        tape->block_bytes -= tape->first->bytes;
        tape->first = tape->first->next;
        tape->first->previous = NULL;
        dropped.block_count++;
    }
    return dropped;
}

static void release_chain(struct tape_block *first)
{
    struct tape_excerpt all = {.first = first};
    for (const struct tape_block *block = first; block; block = block->next)
        all.block_count++;
    tape_excerpt_release(&all);
}

void tape_abandon(const struct tape_extension *extension)
{
    release_chain(extension->first);
}

void tape_clear(struct tape *tape)
{
    release_chain(tape->first);
    *tape = (struct tape){0};
}

double tape_oldest(const struct tape *tape)
{
    return tape->first->values[tape->start];
}

double tape_newest(const struct tape *tape)
{
    return tape->last->values[tape->end - 1];
}

size_t tape_count_from(const struct tape *tape, double least)
{
    size_t count = 0;
    for (const struct tape_block *block = tape->last; block; block = block->previous) {
        size_t start = block == tape->first ? tape->start : 0, end = block == tape->last ? tape->end : room_of(block);
        size_t low = start;
        for (size_t high = end; low < high;) {
            size_t middle = low + (high - low) / 2;
            if (block->values[middle] < least)
                low = middle + 1;
            else
                high = middle;
        }
        count += end - low;
        if (low > start)
            break;
    }
    return count;
}

struct tape_excerpt tape_pin_newest(const struct tape *tape, size_t count)
{
    struct tape_excerpt excerpt = {.first = tape->last, .block_count = 1, .count = count};
    size_t pinned = tape->end;
    excerpt.first->references++;
    while (pinned < count) {
        excerpt.first = excerpt.first->previous;
        excerpt.first->references++;
        excerpt.block_count++;
        pinned += room_of(excerpt.first);
    }
    excerpt.start = pinned - count;
    return excerpt;
}

const double *tape_excerpt_in_place(const struct tape_excerpt *excerpt)
{
    return excerpt->block_count == 1 ? excerpt->first->values + excerpt->start : NULL;
}

/* This and the next two never look at their last block's `next`, which a writer may be setting. */
bool tape_excerpt_may_have_gaps(const struct tape_excerpt *excerpt)
{
    const struct tape_block *block = excerpt->first;
    for (size_t left = excerpt->block_count; left > 1 && !block->may_have_gaps; left--)
        block = block->next;
    return block->may_have_gaps;
}

void tape_excerpt_copy(const struct tape_excerpt *excerpt, double *values)
{
    const struct tape_block *block = excerpt->first;
    for (size_t start = excerpt->start, done = 0;; start = 0, block = block->next) {
        size_t run = min_size(excerpt->count - done, room_of(block) - start);
        memcpy(values + done, block->values + start, run * sizeof *values);
        done += run;
        if (done == excerpt->count)
            return;
    }
}

void tape_excerpt_release(struct tape_excerpt *excerpt)
{
    struct tape_block *block = excerpt->first;
    for (size_t left = excerpt->block_count; left > 0; left--) {
        struct tape_block *next = left > 1 ? block->next : NULL;
        if (--block->references == 0)
            memory_release(block, block->bytes);
        block = next;
    }
    *excerpt = (struct tape_excerpt){0};
}
