/* A run of numbers that grows at its end and is dropped from its start: one channel or clock of a stream.
 *
 * It is a chain of counted blocks, and a number never moves or changes once it is written. So an append costs by its
 * own size, and a reader that has pinned some blocks needs no lock to copy them. A tape has no lock of its own:
 * contents.h says who may call what. A zeroed struct is an empty tape. */
#pragma once

#include "core/base/arena.h"

struct tape {
    struct tape_block *first, *last; /* all but the last are full */
    size_t start, end;               /* in the first block, and in the last */
    size_t count;
    size_t block_bytes; /* of all together */
};

/* Some of a tape's numbers, which stay readable until they are released, whatever becomes of the tape. */
struct tape_excerpt {
    struct tape_block *first;
    size_t block_count;
    size_t start, count;
};

/* Room for more numbers, which no reader sees until it is committed. */
struct tape_extension {
    struct tape_block *first, *last; /* the new blocks, if any were needed */
    struct tape_block *filling;
    size_t filled; /* in that block */
    size_t count, block_bytes;
};

/* Makes room for `count` more. With `in_one_block` they can later be read in place. False, with the refusal noted in
 * `blamed`, if there is no memory. Either way, the extension is to be committed or abandoned. */
bool tape_prepare(const struct tape *tape, size_t count, bool in_one_block, struct arena *blamed,
                  struct tape_extension *extension);

/* Writes the next `count` of them; NaNs if `values` is NULL. */
void tape_fill(struct tape_extension *extension, const double *values, size_t count);

/* What the tape should be charged once it is extended and cut to `keep`. That is at least its memory, and does not
 * vary as a full tape turns over. */
size_t tape_cost_bytes(const struct tape *tape, const struct tape_extension *extension, size_t keep);

/* Extends the tape, and drops all but its newest `keep`. Returns the blocks that went, to be released. */
struct tape_excerpt tape_commit(struct tape *tape, const struct tape_extension *extension, size_t keep);
void tape_abandon(const struct tape_extension *extension);

/* For a tape that is not empty. */
double tape_oldest(const struct tape *tape);
double tape_newest(const struct tape *tape);

/* How many numbers are at least `least`, on a tape that never falls. */
size_t tape_count_from(const struct tape *tape, double least);

/* The newest `count`, which is from 1 to the tape's own. */
struct tape_excerpt tape_pin_newest(const struct tape *tape, size_t count);

/* False only if none of them is NaN. It costs by blocks, not by numbers. */
bool tape_excerpt_may_have_gaps(const struct tape_excerpt *excerpt);

/* The numbers where they lie, or NULL if they are in more than one block. */
const double *tape_excerpt_in_place(const struct tape_excerpt *excerpt);
void tape_excerpt_copy(const struct tape_excerpt *excerpt, double *values);

/* Leaves it empty, so that releasing it again does nothing. */
void tape_excerpt_release(struct tape_excerpt *excerpt);

void tape_clear(struct tape *tape);
