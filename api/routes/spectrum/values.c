#include "api/routes/spectrum/values.h"

double *values_label_bins(struct call *call, const struct analysis *analysis)
{
    double *labels = arena_alloc(call->arena, analysis->bins.group_count, sizeof *labels);
    for (size_t i = 0; labels && i < analysis->bins.group_count; i++)
        labels[i] = thin_centre(&analysis->bins, i);
    return labels;
}

bool values_add(struct call *call, const struct analysis *analysis, const struct bin_values *bins,
                struct result_channel *channel, double *kept_bins)
{
    size_t count = analysis->bins.group_count;
    double *values = arena_alloc(call->arena, count, (bins->phase_rad ? 2 : 1) * sizeof *values);
    if (!values)
        return false;
    double *phase_rad = bins->phase_rad ? values + count : NULL;

    scale_fold(analysis->scale.kind, &analysis->segmenting.axis, bins->power);
    for (size_t i = 0; i < count; i++) {
        size_t bin = thin_largest(call->settings->level, &analysis->bins, i, bins->power);
        values[i] = bins->power[bin];
        if (phase_rad)
            phase_rad[i] = bins->phase_rad[bin];
        if (kept_bins)
            kept_bins[i] = (double)bin;
    }
    scale_convert(&analysis->scale, bins->segmenting, bins->gain, values, count);
    channel->values = values;
    channel->phase_rad = phase_rad;
    return true;
}
