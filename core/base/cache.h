/* The process-wide cache of constant objects that are slow to build: plans and windows.
 * It is bounded in bytes, drops the least recently used first, and yields to the memory budget. Thread-safe. */
#pragma once

#include "core/base/arena.h"

#include <stdint.h>

/* Says what to build. Two keys are the same if all their fields are. */
struct cache_key {
    /* Allocates the object from `home` alone, and returns NULL if that fails. Runs with no lock held. */
    const void *(*build)(struct arena *home, const struct cache_key *key);
    size_t length;
    unsigned variant;
    double parameter;
};

struct cache_stats {
    uint64_t hits, misses;
    size_t bytes;
};

/* The object for `key`, valid until `user` is cleared even if it is evicted meanwhile.
 * NULL, with `user->refused_bytes` set, if there is no memory for it. */
const void *cache_get(struct arena *user, const struct cache_key *key);

/* Evicts down to `bytes` and stays there. The limit starts at 256 MiB. */
void cache_set_limit(size_t bytes);

struct cache_stats cache_stats(void);
