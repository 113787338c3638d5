/* Sharing the parts of one job with threads that would otherwise be idle.
 *
 * The job is cut into parts by its size alone, and each part has its own output. So the result is the same, bit for
 * bit, whether or not anyone helps. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define SHARING_MAX_SEATS 8
#define SHARING_MIN_POINTS 262144 /* a pass over so many takes several times as long as waking a thread */

struct shared_work {
    /* No two parts run in the same seat at once, so a seat can own scratch. The caller's is 0. */
    void (*run_part)(void *context, size_t part, size_t seat);
    void *context;
    size_t part_count;
    size_t seat_count; /* at least 1 */

    atomic_size_t next_part; /* 0 at first */
};

/* Whoever owns the threads. */
struct sharing_crew {
    /* How many threads are idle now. */
    size_t (*idle_count)(struct sharing_crew *crew);
    /* Offers seats from 1 up, calls sharing_take_part for seat 0 until it fails, and waits for the others to leave. */
    void (*run)(struct sharing_crew *crew, struct shared_work *work);
};

/* Names the crew that the calling thread may ask. At first it has none, and does all parts itself. */
void sharing_use_crew(struct sharing_crew *crew);

/* How many seats are worth preparing now for `part_count` parts: from 1 to SHARING_MAX_SEATS. */
size_t sharing_seat_count(size_t part_count);

/* Runs every part once, and returns when all are done. Work that a part shares in its turn finds no help. */
void sharing_run(struct shared_work *work);

/* The same for parts that need no scratch, so that there are no seats to prepare. */
void sharing_run_parts(void (*run_part)(void *context, size_t part, size_t seat), void *context, size_t part_count,
                       bool is_worth_sharing);

/* For crews: runs the next part. False if none was left. */
bool sharing_take_part(struct shared_work *work, size_t seat);
