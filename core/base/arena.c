#include "core/base/arena.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <string.h>

#define PAGE_BYTES ((size_t)4096)
#define SPACED_MIN_BYTES KIB
#define STAGGERED_MIN_BYTES (32 * KIB)
#define IMPOSSIBLE_BYTES (SIZE_MAX / 4)

/* Sits directly before the items. */
struct arena_block {
    struct arena_block *next, **link; /* `link` is the pointer that points here */
    char *base;
    size_t capacity;
};

struct arena_loan {
    struct arena_loan *next;
    void *object;
    void (*give_back)(void *object);
};

static struct arena_block *block_of(void *items)
{
    return (struct arena_block *)items - 1;
}

static void attach(struct arena *arena, struct arena_block *block)
{
    block->next = arena->blocks;
    block->link = &arena->blocks;
    if (block->next)
        block->next->link = &block->next;
    arena->blocks = block;
    arena->held_bytes += block->capacity;
}

static void detach(struct arena *arena, struct arena_block *block)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    arena->held_bytes -= block->capacity;
}

static size_t bytes_for(size_t count, size_t item_bytes)
{
    size_t bytes;
    return __builtin_mul_overflow(count, item_bytes, &bytes) ? IMPOSSIBLE_BYTES : min_size(bytes, IMPOSSIBLE_BYTES);
}

/* Arrays that start at the same place in their pages compete for the same cache sets, so large ones are staggered. */
static size_t next_stagger_bytes(void)
{
    static _Thread_local size_t turn;
    return turn++ * 9 * ARENA_ALIGNMENT % PAGE_BYTES;
}

/* The slack makes room for the stagger. It also parts an array from the next block, since a CPU prefetches beyond the
 * end of a loop: a plan's tables next to one worker's scratch would bounce between the caches of all that read them. */
static size_t capacity_for(size_t bytes)
{
    size_t slack_bytes = bytes >= SPACED_MIN_BYTES ? min_size(bytes, PAGE_BYTES) : 0;
    return memory_capacity_for(sizeof(struct arena_block) + ARENA_ALIGNMENT + slack_bytes + bytes);
}

static char *first_aligned_items(char *base)
{
    char *items = base + sizeof(struct arena_block);
    return items + -(uintptr_t)items % ARENA_ALIGNMENT;
}

static void *adopt(struct arena *arena, char *base, size_t capacity, char *items)
{
    struct arena_block *block = block_of(items);
    block->base = base;
    block->capacity = capacity;
    attach(arena, block);
    return items;
}

void arena_refuse(struct arena *arena, size_t bytes)
{
    arena->refused_bytes = max_size(arena->refused_bytes, arena->held_bytes + min_size(bytes, IMPOSSIBLE_BYTES));
}

bool arena_could_hold(struct arena *arena, size_t bytes)
{
    size_t limit_bytes = min_size(memory_request_limit_bytes(), arena->cap_bytes ? arena->cap_bytes : SIZE_MAX);
    if (bytes < IMPOSSIBLE_BYTES && arena->held_bytes + bytes <= limit_bytes)
        return true;
    arena_refuse(arena, bytes);
    return false;
}

void *arena_alloc(struct arena *arena, size_t count, size_t item_bytes)
{
    size_t bytes = bytes_for(count, item_bytes);
    size_t capacity = capacity_for(bytes);
    char *base = arena_could_hold(arena, capacity) ? memory_acquire(capacity) : NULL;
    if (!base) {
        arena_refuse(arena, capacity);
        return NULL;
    }
    size_t stagger_bytes = bytes >= STAGGERED_MIN_BYTES ? next_stagger_bytes() : 0;
    return adopt(arena, base, capacity, first_aligned_items(base) + stagger_bytes);
}

void *arena_alloc_zeroed(struct arena *arena, size_t count, size_t item_bytes)
{
    void *items = arena_alloc(arena, count, item_bytes);
    return items ? memset(items, 0, count * item_bytes) : NULL;
}

void *arena_grow(struct arena *arena, void *items, size_t count, size_t item_bytes)
{
    if (!items)
        return arena_alloc(arena, count, item_bytes);
    struct arena_block old = *block_of(items);
    size_t offset = (size_t)((char *)items - old.base);
    size_t stagger_bytes = (size_t)((char *)items - first_aligned_items(old.base));
    size_t bytes = bytes_for(count, item_bytes);
    if (bytes <= old.capacity - offset)
        return items;

    size_t capacity = capacity_for(bytes);
    if (!arena_could_hold(arena, capacity - old.capacity))
        return NULL;
    detach(arena, block_of(items));
    char *base = memory_grow(old.base, old.capacity, capacity);
    if (!base) {
        arena_refuse(arena, capacity);
        attach(arena, block_of(items));
        return NULL;
    }
    char *moved = first_aligned_items(base) + stagger_bytes;
    if (moved != base + offset) /* the new base is aligned otherwise than the old */
        memmove(moved, base + offset, old.capacity - offset);
    return adopt(arena, base, capacity, moved);
}

char *arena_copy_text(struct arena *arena, const char *text, size_t length)
{
    char *copy = arena_alloc(arena, length + 1, 1);
    if (copy) {
        memcpy(copy, text, length);
        copy[length] = '\0';
    }
    return copy;
}

void arena_free(struct arena *arena, void *items)
{
    if (!items)
        return;
    struct arena_block *block = block_of(items);
    detach(arena, block);
    memory_release(block->base, block->capacity);
}

void arena_move(struct arena *from, struct arena *to, void *items)
{
    detach(from, block_of(items));
    attach(to, block_of(items));
}

bool arena_borrow(struct arena *arena, void *object, size_t bytes, void (*give_back)(void *object))
{
    struct arena_loan *loan = arena_could_hold(arena, bytes) ? arena_alloc(arena, 1, sizeof *loan) : NULL;
    if (!loan) {
        give_back(object);
        return false;
    }
    *loan = (struct arena_loan){.next = arena->loans, .object = object, .give_back = give_back};
    arena->loans = loan;
    arena->held_bytes += bytes;
    return true;
}

void arena_clear(struct arena *arena)
{
    for (struct arena_loan *loan = arena->loans; loan; loan = loan->next)
        loan->give_back(loan->object);
    for (struct arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        memory_release(block->base, block->capacity);
    }
    *arena = (struct arena){.cap_bytes = arena->cap_bytes};
}
