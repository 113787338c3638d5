#include "api/signal/pieces.h"

#include "core/base/arrays.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define STEP_SAMPLES 32768 /* over all channels: a piece is analysed while it is still in the CPU's cache */

bool pieces_open(struct pieces *pieces, struct call *call, const struct signal *signal, size_t span)
{
    *pieces = (struct pieces){.call = call, .signal = signal, .overlap = span - 1, .step = signal->length};
    if (signal_is_held(signal))
        return true;
    /* A step as long as the overlap keeps the cost of moving that below the cost of reading. */
    pieces->step = round_up(max_size(STEP_SAMPLES / signal->channel_count, span), STATS_BLOCK);
    size_t capacity = min_size(pieces->overlap + pieces->step, signal->length);
    pieces->buffers = excerpt_allocate(call, signal->channel_count, capacity);
    pieces->stats = arena_alloc_zeroed(call->arena, signal->channel_count, sizeof *pieces->stats);
    return pieces->buffers && pieces->stats;
}

/* Filling a gap takes the samples on both sides of it, however far apart they are. */
static bool refuse_gap(struct call *call, const struct signal *signal, size_t index)
{
    double time_s = (double)(signal->excerpt.first + index) / signal->sample_rate_hz;
    call->problem.index = index;
    return call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "Sample %zu, at %.6g s, is not a finite number, and gaps are not filled in a recording this long. "
                     "Pick a shorter stretch with t_min and t_max.",
                     index, time_s);
}

static bool read_samples(struct call *call, const struct signal *signal, size_t first, size_t count, double **channels,
                         size_t offset)
{
    if (!excerpt_read(&signal->excerpt, first, count, channels, offset))
        return false;
    for (size_t channel = 0; channel < signal->channel_count; channel++) {
        const double *values = channels[channel] + offset;
        if (array_is_finite(values, count))
            continue;
        size_t index = 0;
        while (isfinite(values[index]))
            index++;
        return refuse_gap(call, signal, first + index);
    }
    return true;
}

bool pieces_advance(struct pieces *pieces)
{
    const struct signal *signal = pieces->signal;
    size_t old_first = pieces->first, old_end = pieces->end, kept = min_size(pieces->overlap, old_end - old_first);
    pieces->first = old_end - kept;
    pieces->end = min_size(old_end + pieces->step, signal->length);
    if (!pieces->buffers)
        return true;
    for (size_t i = 0; i < signal->channel_count; i++)
        memmove(pieces->buffers[i], pieces->buffers[i] + (pieces->first - old_first), kept * sizeof(double));
    size_t added = pieces->end - old_end;
    if (!read_samples(pieces->call, signal, old_end, added, pieces->buffers, kept))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++)
        stats_add(&pieces->stats[i], pieces->call->settings->level,
                  (struct samples){pieces->buffers[i] + kept, NULL, added});
    return true;
}

struct piece pieces_channel(const struct pieces *pieces, size_t channel)
{
    const struct channel *held = &pieces->signal->channels[channel];
    const double *re = pieces->buffers ? pieces->buffers[channel] : held->re;
    return (struct piece){{re, held->im, pieces->end - pieces->first}, pieces->first};
}

struct stats pieces_stats(const struct pieces *pieces, size_t channel)
{
    return pieces->stats ? stats_total(&pieces->stats[channel])
                         : stats_of(pieces->call->settings->level, pieces_channel(pieces, channel).samples);
}

bool pieces_hold(struct call *call, const struct signal *signal, const char *needer)
{
    if (signal_is_held(signal))
        return true;
    double **channels = excerpt_allocate_whole(call, &signal->excerpt, signal->length, needer);
    if (!channels || !read_samples(call, signal, 0, signal->length, channels, 0))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++)
        signal->channels[i].re = channels[i];
    return true;
}
