#include "core/base/cache.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#define MAX_ENTRIES 256 /* keeps the linear search short */

struct entry {
    struct cache_key key;
    const void *object;
    struct arena home;      /* owns the object */
    atomic_uint references; /* one for each user, and one while it is listed */
};

/* Guards all below. Nothing is allocated or freed under it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct entry *entries[MAX_ENTRIES + 1]; /* most recently used first */
static size_t entry_count;
static size_t limit_bytes = 256 * MIB;
static struct cache_stats stats;

static void release(void *object)
{
    struct entry *entry = object;
    if (--entry->references > 0)
        return;
    arena_clear(&entry->home);
    memory_release(entry, sizeof *entry);
}

static bool same_key(const struct cache_key *a, const struct cache_key *b)
{
    return a->build == b->build && a->length == b->length && a->variant == b->variant && a->parameter == b->parameter;
}

static void put_first_locked(struct entry *entry, size_t vacant_index)
{
    memmove(&entries[1], &entries[0], vacant_index * sizeof(struct entry *));
    entries[0] = entry;
    entry->references++;
}

static struct entry *find_locked(const struct cache_key *key)
{
    for (size_t i = 0; i < entry_count; i++) {
        if (same_key(&entries[i]->key, key)) {
            put_first_locked(entries[i], i);
            return entries[0];
        }
    }
    return NULL;
}

static struct entry *unlist_locked(size_t index)
{
    struct entry *entry = entries[index];
    memmove(&entries[index], &entries[index + 1], (--entry_count - index) * sizeof(struct entry *));
    stats.bytes -= entry->home.held_bytes;
    return entry;
}

static void evict_to_limit(void)
{
    for (;;) {
        pthread_mutex_lock(&lock);
        struct entry *evicted = stats.bytes > limit_bytes ? unlist_locked(entry_count - 1) : NULL;
        pthread_mutex_unlock(&lock);
        if (!evicted)
            return;
        release(evicted);
    }
}

static bool evict_one_unused(void)
{
    struct entry *evicted = NULL;
    pthread_mutex_lock(&lock);
    for (size_t i = entry_count; i-- > 0 && !evicted;)
        if (entries[i]->references == 1)
            evicted = unlist_locked(i);
    pthread_mutex_unlock(&lock);
    if (evicted)
        release(evicted);
    return evicted != NULL;
}

static struct entry *build(struct arena *user, const struct cache_key *key)
{
    struct entry *entry = memory_acquire(sizeof *entry);
    if (!entry) {
        arena_refuse(user, sizeof *entry);
        return NULL;
    }
    *entry = (struct entry){.key = *key, .home.cap_bytes = user->cap_bytes, .references = 1};
    entry->object = key->build(&entry->home, key);
    if (entry->object)
        return entry;
    arena_refuse(user, max_size(entry->home.refused_bytes, 1));
    release(entry);
    return NULL;
}

/* Lists `built`, unless another thread built the same meanwhile or it alone would overfill the cache. */
static struct entry *publish(struct entry *built)
{
    memory_set_reclaimer(evict_one_unused);
    pthread_mutex_lock(&lock);
    struct entry *rival = find_locked(&built->key);
    struct entry *dropped = rival ? built : NULL;
    if (!rival && built->home.held_bytes <= limit_bytes) {
        put_first_locked(built, entry_count++);
        stats.bytes += built->home.held_bytes;
        if (entry_count > MAX_ENTRIES)
            dropped = unlist_locked(MAX_ENTRIES);
    }
    pthread_mutex_unlock(&lock);
    if (dropped)
        release(dropped);
    evict_to_limit();
    return rival ? rival : built;
}

const void *cache_get(struct arena *user, const struct cache_key *key)
{
    pthread_mutex_lock(&lock);
    struct entry *entry = find_locked(key);
    stats.hits += entry != NULL;
    stats.misses += entry == NULL;
    pthread_mutex_unlock(&lock);

    if (!entry) {
        entry = build(user, key);
        if (!entry)
            return NULL;
        entry = publish(entry);
    }
    return arena_borrow(user, entry, entry->home.held_bytes, release) ? entry->object : NULL;
}

void cache_set_limit(size_t bytes)
{
    pthread_mutex_lock(&lock);
    limit_bytes = bytes;
    pthread_mutex_unlock(&lock);
    evict_to_limit();
}

struct cache_stats cache_stats(void)
{
    pthread_mutex_lock(&lock);
    struct cache_stats copy = stats;
    pthread_mutex_unlock(&lock);
    return copy;
}
