/* The process-wide memory budget, and the raw blocks that are charged to it. Most code wants core/base/arena.h.
 *
 * Large blocks are mapped, and kept as spares for a moment after release, so that a warm request touches no fresh
 * pages. Spares count as used, and are the first thing given up under pressure. Every function is thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The budget is unlimited until this is called. */
void memory_set_limit(size_t bytes);
size_t memory_limit_bytes(void);
size_t memory_used_bytes(void);

/* The most that one request may hold. The rest of the limit is kept for connections and small requests. */
size_t memory_request_limit_bytes(void);

/* What a block of at least `bytes` is charged, and can hold. The functions below take only such capacities. */
size_t memory_capacity_for(size_t bytes);

/* Uninitialised and 16-byte aligned. NULL if the budget or the system refuses. */
void *memory_acquire(size_t capacity);
void memory_release(void *block, size_t capacity);

/* Enlarges a block, keeping its contents. On NULL the old block stands. */
void *memory_grow(void *block, size_t old_capacity, size_t new_capacity);

/* Accounts for memory that a library holds. False if that would leave too little for small requests. */
bool memory_charge(size_t bytes);
void memory_refund(size_t bytes);

/* `reclaim` is called before a block is refused, under whatever locks the allocating thread holds, so nothing may be
 * allocated under a lock that it takes. It returns whether it released anything. */
void memory_set_reclaimer(bool (*reclaim)(void));

/* Returns to the system the spares that have lain unused since the call before. Call it about once a second. */
void memory_trim(void);

/* For tests: refuses the `nth` block from now, counting from 1. 0 turns that off.
 * Returns how far off the previous refusal still was. */
long memory_fail_nth(long nth);
