#include "api/routes/spectrum/digest.h"

#include "api/signal/pieces.h"
#include "core/spectrum/welch.h"

#include <float.h>

/* One channel, part of the way through its pieces. */
struct running_digest {
    struct rounding_probes probes;
    struct welch averages[DIGEST_MAX_PIPELINES];
};

static bool allocate_digests(struct digester *digester, size_t count)
{
    struct arena *arena = digester->call->arena;
    if (!(digester->digests = arena_alloc_zeroed(arena, count, sizeof *digester->digests)))
        return false;
    for (struct digest *digest = digester->digests; digest < digester->digests + count; digest++)
        for (size_t i = 0; i < digester->pipeline_count; i++) {
            size_t bins = axis_bin_count(&digester->pipelines[i]->segmenting.axis);
            if (!(digest->powers[i] = arena_alloc(arena, bins, sizeof(double))))
                return false;
        }
    return true;
}

static bool digest_held(const struct digester *digester, const struct channel *channel, struct digest *digest)
{
    struct call *call = digester->call;
    struct samples samples = {channel->re, channel->im, digester->signal->length};
    digest->stats = stats_of(call->settings->level, samples);
    digest->rounding = channel->origin.re
                           ? rounding_of(channel->origin, stats_of(call->settings->level, channel->origin))
                           : rounding_of(samples, digest->stats);
    digest->gain = stats_safe_gain(stats_extent(digest->stats));
    for (size_t i = 0; i < digester->pipeline_count; i++)
        if (!welch_power(call->arena, digester->pipelines[i], samples, digest->gain, call->options.average,
                         digest->powers[i]))
            return false;
    return true;
}

/* The largest sample is known only at the end, so the gain is at first one that suits any that a source can give. */
static bool start_running(const struct digester *digester, struct digest *digest, struct running_digest *running)
{
    struct call *call = digester->call;
    digest->gain = stats_safe_gain(FLT_MAX);
    for (size_t i = 0; i < digester->pipeline_count; i++)
        if (!welch_start(&running->averages[i], call->arena, digester->pipelines[i], digest->gain,
                         call->options.average, digest->powers[i]))
            return false;
    return true;
}

static void add_piece(const struct digester *digester, struct running_digest *running, struct piece piece)
{
    rounding_probe(&running->probes, piece, digester->signal->length);
    for (size_t i = 0; i < digester->pipeline_count; i++)
        welch_add(&running->averages[i], piece);
}

/* Gains are powers of two, so changing to the one that a held signal gets gives its numbers to the last bit. */
static void finish_running(const struct digester *digester, struct running_digest *running, struct digest *digest)
{
    digest->rounding = rounding_of_probes(&running->probes, digester->signal->length, digest->stats);
    double gain = stats_safe_gain(stats_extent(digest->stats)), ratio = gain / digest->gain;
    digest->gain = gain;
    for (size_t i = 0; i < digester->pipeline_count; i++) {
        welch_finish(&running->averages[i], digester->call->arena);
        for (size_t bin = 0; bin < axis_bin_count(&digester->pipelines[i]->segmenting.axis); bin++)
            digest->powers[i][bin] *= ratio * ratio;
    }
}

static bool digest_pieces(const struct digester *digester)
{
    struct call *call = digester->call;
    size_t channel_count = digester->signal->channel_count;
    struct running_digest *running = arena_alloc_zeroed(call->arena, channel_count, sizeof *running);
    struct pieces pieces;
    if (!running || !pieces_open(&pieces, call, digester->signal, digester->pipelines[0]->segmenting.window->length))
        return false;
    for (size_t i = 0; i < channel_count; i++)
        if (!start_running(digester, &digester->digests[i], &running[i]))
            return false;
    while (pieces_are_left(&pieces)) {
        if (!pieces_advance(&pieces))
            return false;
        for (size_t i = 0; i < channel_count; i++)
            add_piece(digester, &running[i], pieces_channel(&pieces, i));
    }
    for (size_t i = 0; i < channel_count; i++) {
        digester->digests[i].stats = pieces_stats(&pieces, i);
        finish_running(digester, &running[i], &digester->digests[i]);
    }
    return true;
}

struct digest *digester_channel(struct digester *digester, size_t channel)
{
    const struct signal *signal = digester->signal;
    if (signal_is_held(signal)) {
        bool has_room = digester->digests || allocate_digests(digester, 1);
        return has_room && digest_held(digester, &signal->channels[channel], digester->digests) ? digester->digests
                                                                                                : NULL;
    }
    bool is_done = digester->digests || (allocate_digests(digester, signal->channel_count) && digest_pieces(digester));
    return is_done ? &digester->digests[channel] : NULL;
}
