#include "core/measure/trace.h"

#include "core/spectrum/window.h"
#include "core/uneven/samples.h"

#include <math.h>

#define MAX_CYCLES_PER_SAMPLE 16 /* a long gap must not stretch a survey without bound */

double trace_power(const struct trace *trace, const double *values)
{
    double sum = 0;
    double square_sum = 0;
    double weight_sum = 0;
    for (size_t i = 0; i < trace->data.count; i++) {
        double weight = trace->weights ? trace->weights[i] : 1;
        sum += weight * values[i];
        square_sum += weight * values[i] * values[i];
        weight_sum += weight;
    }
    return 2 * fmax(0, square_sum - sum * sum / weight_sum) / weight_sum;
}

static bool set_times(struct arena *arena, const struct distortion_query *query, struct trace *trace)
{
    size_t count = query->samples.count;
    double *times = arena_alloc(arena, count, sizeof *times);
    double *taper = arena_alloc(arena, count, sizeof *taper);
    trace->weights = uneven_weights(arena, query->times_s, count);
    if (!times || !taper || !trace->weights)
        return false;
    double span_s = query->times_s[count - 1] - query->times_s[0];
    trace->duration_s = span_s * (double)count / (double)(count - 1);
    for (size_t i = 0; i < count; i++) {
        times[i] = (query->times_s[i] - query->times_s[0] - span_s / 2) / trace->duration_s;
        taper[i] = (0.5 + 0.5 * cos(2 * M_PI * times[i])) * trace->weights[i];
    }
    trace->data.times = times;
    trace->data.taper = taper;
    struct uneven_pace pace =
        uneven_pace_of(&(struct uneven_samples){query->samples, .time_s = query->times_s}, query->sample_rate_hz);
    double rate_hz = pace.is_on_grid ? pace.rate_hz : pace.usual_rate_hz;
    trace->max_cycles = fmin(rate_hz * trace->duration_s / 2, MAX_CYCLES_PER_SAMPLE * (double)count);
    return true;
}

static bool set_even(struct arena *arena, struct trace *trace)
{
    const struct window *hann = window_get(arena, (struct window_shape){.kind = WINDOW_HANN}, trace->data.count);
    trace->data.taper = hann ? hann->weights : NULL;
    trace->max_cycles = (double)trace->data.count / 2;
    return hann != NULL;
}

bool trace_open(struct trace *trace, struct arena *arena, const struct distortion_query *query, struct stats stats)
{
    size_t count = query->samples.count;
    double *values = arena_alloc(arena, count, sizeof *values);
    *trace = (struct trace){
        .data = {.values = values, .count = count, .has_trend = query->has_trend, .level = query->level},
        .gain = stats_unit_gain(stats.max / 2 - stats.min / 2),
        .duration_s = (double)count / query->sample_rate_hz,
        .residual = arena_alloc(arena, count, sizeof(double)),
    };
    if (!values || !trace->residual)
        return false;
    for (size_t i = 0; i < count; i++)
        values[i] = query->samples.re[i] * trace->gain - stats.mean * trace->gain;
    if (!(query->times_s ? set_times(arena, query, trace) : set_even(arena, trace)))
        return false;
    trace->power = trace_power(trace, values);
    trace->rounding = TRACE_ROUNDING * fmax(stats_extent(stats), query->origin_extent) * trace->gain;
    return true;
}

void trace_close(struct trace *trace, struct arena *arena)
{
    arena_free(arena, trace->residual);
    arena_free(arena, (void *)trace->data.values);
    if (trace->data.times) {
        arena_free(arena, (void *)trace->data.times);
        arena_free(arena, (void *)trace->data.taper);
        arena_free(arena, trace->weights);
    }
}
