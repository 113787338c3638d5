#include "api/routes/diagnosis/trial.h"

#include "core/base/common.h"

#define MOST_PEAKS 16

bool trial_run(struct call *call, const struct signal *signal, const struct trial *trial, struct peaks *peaks)
{
    size_t length = trial->segment_length, hop = length - length / 2;
    struct samples samples = {trial->channel->re, trial->channel->im, signal->length};
    struct segmenting segmenting = {
        .window = window_get(call->arena, trial->window, length),
        .hop = hop,
        .count = (samples.count - length) / hop + 1,
        .detrend = trial->detrend,
        .axis = {peaks_nfft(trial->window, length, length), samples.im != NULL, signal->sample_rate_hz},
        .level = call->settings->level,
    };
    struct peak_query query = trial->query;
    query.only_significant = true;
    query.max_count = min_size(query.max_count, MOST_PEAKS);

    struct pipeline pipeline;
    double *power = arena_alloc(call->arena, axis_bin_count(&segmenting.axis), sizeof *power);
    if (!power || !segmenting.window || !pipeline_open(&pipeline, call->arena, &segmenting) ||
        !welch_power(call->arena, &pipeline, samples, query.gain, query.average, power) ||
        !peaks_find(call->arena, &segmenting, power, &query, peaks))
        return false;
    pipeline_close(&pipeline, call->arena);
    arena_free(call->arena, power);
    peaks->powers = (struct powers){0};
    return true;
}
