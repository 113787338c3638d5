/* An owner of memory. All that a request or a plan allocates belongs to one arena and goes in one call, so error
 * paths simply return. A zeroed struct is an empty arena; it must not move while it holds anything.
 * One thread uses an arena at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define ARENA_ALIGNMENT 64

struct arena {
    struct arena_block *blocks;
    struct arena_loan *loans;
    size_t held_bytes;    /* blocks and loans */
    size_t cap_bytes;     /* if not 0, `held_bytes` may not pass it */
    size_t refused_bytes; /* if not 0, an allocation failed, and `held_bytes` would have reached this */
};

/* Room for `count` items, uninitialised and aligned to ARENA_ALIGNMENT. NULL, with `refused_bytes` set, if the product
 * overflows or the cap, the memory budget or the system refuses. */
void *arena_alloc(struct arena *arena, size_t count, size_t item_bytes);
void *arena_alloc_zeroed(struct arena *arena, size_t count, size_t item_bytes);

/* Like realloc, but never shrinks. `items` may be NULL. On NULL the old items stand. */
void *arena_grow(struct arena *arena, void *items, size_t count, size_t item_bytes);

/* A NUL-terminated copy of `length` bytes. */
char *arena_copy_text(struct arena *arena, const char *text, size_t length);

/* Gives one allocation back early. `items` may be NULL. */
void arena_free(struct arena *arena, void *items);

/* Hands one allocation to another arena. */
void arena_move(struct arena *from, struct arena *to, void *items);

/* Counts `bytes` of a shared object as held, and calls `give_back(object)` when the arena is cleared, or at once if
 * this fails. */
bool arena_borrow(struct arena *arena, void *object, size_t bytes, void (*give_back)(void *object));

/* Whether `bytes` more could be held if nothing else used the budget. If not, it counts as a failed allocation.
 * Lets a caller refuse before doing work whose result could never be stored. */
bool arena_could_hold(struct arena *arena, size_t bytes);

/* Records that `bytes` more were needed and could not be had. */
void arena_refuse(struct arena *arena, size_t bytes);

/* Releases everything, and forgets any refusal. */
void arena_clear(struct arena *arena);
