#include "core/base/memory.h"

#include "core/base/common.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#ifdef SANITIZED
#define MAPPED_MIN_BYTES (SIZE_MAX / 2) /* sanitizers follow malloc, but not spares or mremap */
#else
#define MAPPED_MIN_BYTES (32 * KIB)
#endif

#define HUGE_PAGE_BYTES (2 * MIB)
#define SIZE_CLASSES_PER_OCTAVE 8
#define MAX_COPIED_BYTES (8 * MIB)
#define MAX_SPARES 128
#define MALLOC_OVERHEAD_BYTES 16
#define SMALL_BLOCK_BYTES (256 * KIB)
#define MAX_RESERVE_BYTES (16 * MIB)

struct spare {
    void *block;
    size_t capacity;
    pthread_t last_user;
    bool stale; /* unused since the last trim */
};

static atomic_size_t limit_bytes = SIZE_MAX;
static atomic_size_t used_bytes;
static atomic_long blocks_until_failure;
static bool (*_Atomic reclaimer)(void);

/* Guards `spares`, which are oldest first. No other lock is taken under it. */
static pthread_mutex_t spares_lock = PTHREAD_MUTEX_INITIALIZER;
static struct spare spares[MAX_SPARES];
static size_t spare_count;

void memory_set_limit(size_t bytes)
{
    limit_bytes = bytes;
}

size_t memory_limit_bytes(void)
{
    return limit_bytes;
}

size_t memory_used_bytes(void)
{
    return used_bytes;
}

/* The end of the budget is for small blocks alone, so that large requests cannot starve small ones. */
static size_t reserve_bytes(void)
{
    return min_size(limit_bytes / 32, MAX_RESERVE_BYTES);
}

size_t memory_request_limit_bytes(void)
{
    return limit_bytes - 2 * reserve_bytes();
}

void memory_set_reclaimer(bool (*reclaim)(void))
{
    reclaimer = reclaim;
}

long memory_fail_nth(long nth)
{
    return atomic_exchange(&blocks_until_failure, nth);
}

void memory_refund(size_t bytes)
{
    used_bytes -= bytes;
}

static bool is_mapped(size_t capacity)
{
    return capacity >= MAPPED_MIN_BYTES;
}

size_t memory_capacity_for(size_t bytes)
{
    /* Linux aligns a mapping to huge pages only if it is a whole number of them. */
    if (is_mapped(bytes) && bytes >= 4 * HUGE_PAGE_BYTES)
        bytes = round_up(bytes, HUGE_PAGE_BYTES);
    /* Size classes let requests of similar size share spares. */
    return is_mapped(bytes) ? round_up(bytes, floor_power_of_two(bytes) / SIZE_CLASSES_PER_OCTAVE) : bytes;
}

static size_t charge_for(size_t capacity)
{
    return is_mapped(capacity) ? capacity : capacity + MALLOC_OVERHEAD_BYTES;
}

static void unmap(struct spare spare)
{
    memory_refund(spare.capacity); /* first, or another thread would meanwhile find neither room nor a spare */
    munmap(spare.block, spare.capacity);
}

static struct spare remove_spare_locked(size_t index)
{
    struct spare spare = spares[index];
    memmove(&spares[index], &spares[index + 1], (--spare_count - index) * sizeof spare);
    return spare;
}

static bool drop_oldest_spare(bool only_if_stale)
{
    pthread_mutex_lock(&spares_lock);
    bool found = spare_count > 0 && (spares[0].stale || !only_if_stale);
    struct spare oldest = found ? remove_spare_locked(0) : (struct spare){0};
    pthread_mutex_unlock(&spares_lock);
    if (found)
        unmap(oldest);
    return found;
}

/* The match likeliest to be in this CPU's cache: the newest that this thread released, or else the newest.
 * Returns spare_count if there is none. */
static size_t find_spare_locked(size_t capacity)
{
    pthread_t self = pthread_self();
    size_t newest = spare_count;
    for (size_t i = spare_count; i-- > 0;) {
        if (spares[i].capacity != capacity)
            continue;
        if (pthread_equal(spares[i].last_user, self))
            return i;
        if (newest == spare_count)
            newest = i;
    }
    return newest;
}

static void *take_spare(size_t capacity)
{
    pthread_mutex_lock(&spares_lock);
    size_t index = find_spare_locked(capacity);
    void *block = index < spare_count ? remove_spare_locked(index).block : NULL;
    pthread_mutex_unlock(&spares_lock);
    return block;
}

static void keep_spare(void *block, size_t capacity)
{
    pthread_mutex_lock(&spares_lock);
    struct spare displaced = spare_count == MAX_SPARES ? remove_spare_locked(0) : (struct spare){0};
    spares[spare_count++] = (struct spare){.block = block, .capacity = capacity, .last_user = pthread_self()};
    pthread_mutex_unlock(&spares_lock);
    if (displaced.block)
        unmap(displaced);
}

static bool make_room(void)
{
    bool (*reclaim)(void) = reclaimer;
    return drop_oldest_spare(false) || (reclaim && reclaim());
}

static bool charge_leaving(size_t bytes, size_t untouched_bytes)
{
    size_t limit = limit_bytes - untouched_bytes;
    if (bytes > limit)
        return false;
    size_t used = used_bytes;
    do {
        while (used > limit - bytes) {
            bool made_room = make_room();
            used = used_bytes;
            if (!made_room && used > limit - bytes)
                return false;
        }
    } while (!atomic_compare_exchange_weak(&used_bytes, &used, used + bytes));
    return true;
}

static bool try_charge(size_t bytes)
{
    return charge_leaving(bytes, bytes > SMALL_BLOCK_BYTES ? reserve_bytes() : 0);
}

bool memory_charge(size_t bytes)
{
    return charge_leaving(bytes, reserve_bytes() / 4);
}

static bool failure_is_due(void)
{
    return blocks_until_failure > 0 && --blocks_until_failure == 0;
}

/* Huge pages cut the cost of first touching a large block several times over. */
static void *advised(void *mapping, size_t capacity)
{
    if (mapping == MAP_FAILED)
        return NULL;
    if (capacity >= HUGE_PAGE_BYTES)
        madvise(mapping, capacity, MADV_HUGEPAGE);
    return mapping;
}

void *memory_acquire(size_t capacity)
{
    if (failure_is_due())
        return NULL;
    void *block = is_mapped(capacity) ? take_spare(capacity) : NULL;
    if (block || !try_charge(charge_for(capacity)))
        return block;
    if (is_mapped(capacity))
        block = advised(mmap(NULL, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), capacity);
    else
        block = malloc(capacity);
    if (!block)
        memory_refund(charge_for(capacity));
    return block;
}

void memory_release(void *block, size_t capacity)
{
    if (is_mapped(capacity)) {
        keep_spare(block, capacity);
    } else {
        free(block);
        memory_refund(charge_for(capacity));
    }
}

static void *resize(void *block, size_t old_capacity, size_t new_capacity)
{
    if (failure_is_due() || !try_charge(new_capacity - old_capacity))
        return NULL;
    void *grown = is_mapped(old_capacity)
                      ? advised(mremap(block, old_capacity, new_capacity, MREMAP_MAYMOVE), new_capacity)
                      : realloc(block, new_capacity);
    if (!grown)
        memory_refund(new_capacity - old_capacity);
    return grown;
}

void *memory_grow(void *block, size_t old_capacity, size_t new_capacity)
{
    bool changes_kind = is_mapped(old_capacity) != is_mapped(new_capacity);
    /* Copying into a spare's touched pages is cheaper than touching fresh ones. But a long copy would hold up an I/O
     * thread at one go, where fresh pages are paid for as the body arrives. */
    bool may_copy = is_mapped(new_capacity) && old_capacity <= MAX_COPIED_BYTES;
    void *grown = changes_kind ? memory_acquire(new_capacity) : may_copy ? take_spare(new_capacity) : NULL;
    if (!grown)
        return changes_kind ? NULL : resize(block, old_capacity, new_capacity);
    memcpy(grown, block, old_capacity);
    memory_release(block, old_capacity);
    return grown;
}

void memory_trim(void)
{
    while (drop_oldest_spare(true)) {
    }
    pthread_mutex_lock(&spares_lock);
    for (size_t i = 0; i < spare_count; i++)
        spares[i].stale = true;
    pthread_mutex_unlock(&spares_lock);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
