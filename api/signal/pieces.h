/* Reading a signal in pieces, so that a route is written once for signals in memory and for long recordings. */
#pragma once

#include "api/signal/signal.h"
#include "core/spectrum/piece.h"

struct pieces {
    struct call *call;
    const struct signal *signal;
    size_t overlap, step;        /* how many samples of the last piece the next one repeats, and how many it adds */
    size_t first, end;           /* of the present piece */
    double **buffers;            /* one for each channel; NULL if the signal is held */
    struct running_stats *stats; /* the same */
};

/* Every run of `span` samples, which is at least 1, will lie whole in one of the pieces. */
bool pieces_open(struct pieces *pieces, struct call *call, const struct signal *signal, size_t span);

static inline bool pieces_are_left(const struct pieces *pieces)
{
    return pieces->end < pieces->signal->length;
}

/* Moves on to the next piece, or to the first. */
bool pieces_advance(struct pieces *pieces);

struct piece pieces_channel(const struct pieces *pieces, size_t channel);

/* Of the whole channel, once no pieces are left. */
struct stats pieces_stats(const struct pieces *pieces, size_t channel);

/* Brings the whole signal into memory, if it is not there, by setting each channel's `re`. If it is too long for that,
 * the refusal says that `needer`, such as "phase", needs it whole. */
bool pieces_hold(struct call *call, const struct signal *signal, const char *needer);
