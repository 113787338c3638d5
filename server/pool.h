/* The workers, and the bounded queue before them.
 *
 * Workers take jobs in order of arrival. So that light jobs never wait behind heavy ones, each kind has its own room in
 * the queue, and one extra worker runs light jobs for as long as all the others are on heavy ones.
 * A worker with nothing to do helps with any work that another shares (core/base/sharing.h), until a job comes.
 * Every function but pool_free is thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct job {
    /* A worker calls these in turn. By the second the job has given up its room, and the pool will not touch it again.
     */
    void (*run)(struct job *job);
    void (*hand_back)(struct job *job);
    bool is_light;
    bool needs_no_room; /* its owner bounds the number of such jobs, so it is never refused */

    struct job *next; /* these two are the pool's */
    uint64_t ticket;
};

struct pool_stats {
    size_t waiting, busy;
};

struct pool;

/* There is room for `worker_count` + `queue_length` jobs of each kind. NULL if the threads cannot be started. */
struct pool *pool_start(size_t worker_count, size_t queue_length);

/* False if there is no room. */
bool pool_submit(struct pool *pool, struct job *job);

struct pool_stats pool_stats(struct pool *pool);

/* Finishes the jobs that it has, and ends the workers. One that is submitted meanwhile, as by another's hand_back, may
 * never run. */
void pool_finish(struct pool *pool);

void pool_free(struct pool *pool);
