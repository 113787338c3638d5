/* A long signal can be analysed a piece at a time, with the very same result as all at once. */
#pragma once

#include "core/spectrum/segments.h"

/* Pieces come in order. Each but the last ends at a multiple of STATS_BLOCK, and the next repeats enough of it that
 * every segment lies whole in one of them. A signal that is in memory is one piece. */
struct piece {
    struct samples samples;
    size_t first; /* the place of its first sample in the signal */
};

static inline size_t piece_end(struct piece piece)
{
    return piece.first + piece.samples.count;
}

/* `count` samples from `first`, which is a place in the signal. */
static inline struct samples piece_samples(struct piece piece, size_t first, size_t count)
{
    size_t offset = first - piece.first;
    return (struct samples){piece.samples.re + offset, piece.samples.im ? piece.samples.im + offset : NULL, count};
}

/* Whether there is a segment `index`, and it ends within the piece. */
static inline bool piece_reaches_segment(struct piece piece, const struct segmenting *segmenting, size_t index)
{
    return index < segmenting->count && index * segmenting->hop + segmenting->window->length <= piece_end(piece);
}

/* The segments from `first` on that end within the piece. */
static inline struct index_range piece_segments_from(struct piece piece, const struct segmenting *segmenting,
                                                     size_t first)
{
    if (!piece_reaches_segment(piece, segmenting, first))
        return (struct index_range){first, 0};
    size_t reached = (piece_end(piece) - segmenting->window->length) / segmenting->hop + 1;
    return (struct index_range){first, (reached < segmenting->count ? reached : segmenting->count) - first};
}

static inline struct samples piece_segment(struct piece piece, const struct segmenting *segmenting, size_t index)
{
    return piece_samples(piece, index * segmenting->hop, segmenting->window->length);
}
