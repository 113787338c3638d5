#include "api/routes/transform/transform.h"

#include "api/encode/encode.h"
#include "core/base/arrays.h"
#include "core/base/common.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_NAMES_LISTED 12

bool transform_check_channels(struct call *call, const struct signal *signal)
{
    if (signal->channel_count == 1 || call->options.batch)
        return true;
    char names[MAX_NAMES_LISTED * 48] = "";
    size_t listed = min_size(signal->channel_count, MAX_NAMES_LISTED);
    for (size_t i = 0; i < listed; i++) {
        size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s\"%.40s\"", i ? ", " : "", signal->channels[i].name);
    }
    return call_fail(call, PROBLEM_MANY_CHANNELS,
                     "%s takes one channel, and this input has %zu: %s%s. Pick one with channel=NAME or channel=1, or "
                     "transform them all with batch=true; /spectrum takes them all too.",
                     call->request->route->path, signal->channel_count, names,
                     listed < signal->channel_count ? " and more" : "");
}

bool transform_start(struct call *call, const struct signal *signal, size_t n, size_t count, struct result *result)
{
    bool is_batch = call->options.batch;
    *(is_batch ? &result->channel_column_count : &result->column_count) = count;
    result->channel_count = is_batch ? signal->channel_count : 0;
    size_t work_bytes = signal->channel_count * min_size(count, 2) * result->bin_count * sizeof(double);
    if (!call_check_work(call, (double)n * (double)signal->channel_count) ||
        !encode_check_room(call, result, work_bytes))
        return false;
    if (!is_batch)
        return true;
    result->channels = arena_alloc(call->arena, signal->channel_count, sizeof *result->channels);
    for (size_t i = 0; result->channels && i < signal->channel_count; i++)
        result->channels[i] = (struct result_channel){.name = signal->channels[i].name, .fields = json_object()};
    return result->channels != NULL;
}

struct result_column *transform_columns(struct result *result, size_t channel)
{
    return result->channels ? result->channels[channel].columns : result->columns;
}

bool transform_check_length(struct call *call, size_t n)
{
    if (is_power_of_two(n) || call->options.length == LENGTH_EXACT)
        return true;
    size_t below = floor_power_of_two(n);
    const char *ways_out = option_word_applies(OPTION_LENGTH, LENGTH_PAD, call->request->route)
                               ? "Use length=exact to transform it as it is, length=pad to add zeros, or "
                                 "length=truncate to cut it; or use /spectrum, which takes any length."
                               : "Use length=exact to transform it as it is. If these are bins 0 to N/2 of a real "
                                 "signal, use sides=one.";
    return call_fail(call, PROBLEM_NOT_POWER_OF_TWO,
                     "The length %zu is not a power of two: it lies between %zu and %zu. %s", n, below, 2 * below,
                     ways_out);
}

double *transform_rotated(struct call *call, const double *values, size_t count, size_t first)
{
    double *rotated = arena_alloc(call->arena, count, sizeof *rotated);
    if (rotated)
        memcpy(mempcpy(rotated, values + first, (count - first) * sizeof *values), values, first * sizeof *values);
    return rotated;
}

static bool run_unscaled(struct call *call, size_t n, enum fft_domain domain, enum direction direction, struct parts in,
                         double *out_re, double *out_im)
{
    const struct fft_plan *plan = fft_plan_get(call->arena, n, domain, call->settings->level);
    double *scratch = plan ? arena_alloc(call->arena, fft_scratch_count(plan), sizeof *scratch) : NULL;
    if (!scratch)
        return false;
    if (domain == FFT_COMPLEX)
        (direction == FORWARD ? fft_forward : fft_inverse)(plan, in.re, in.im, out_re, out_im, scratch);
    else if (direction == FORWARD)
        fft_forward_real(plan, in.re, out_re, out_im, scratch);
    else
        fft_inverse_real(plan, in.re, in.im, out_re, scratch);
    arena_free(call->arena, scratch);
    return true;
}

static double divisor_for(enum norm norm, enum direction direction, size_t n)
{
    if (norm == NORM_ORTHO)
        return sqrt((double)n);
    return norm == (direction == FORWARD ? NORM_FORWARD : NORM_BACKWARD) ? (double)n : 1;
}

static bool divide_into_copy(struct call *call, const double **values, size_t count, double divisor)
{
    if (!*values)
        return true;
    double *copy = arena_alloc(call->arena, count, sizeof *copy);
    if (copy)
        array_divide(copy, *values, count, divisor);
    *values = copy;
    return copy != NULL;
}

bool transform_run(struct call *call, size_t n, enum fft_domain domain, enum direction direction, struct parts in,
                   double *out_re, double *out_im)
{
    if (!run_unscaled(call, n, domain, direction, in, out_re, out_im))
        return false;
    double divisor = divisor_for(call->options.norm, direction, n);
    if (divisor == 1)
        return true;

    size_t out_count = domain == FFT_REAL && direction == FORWARD ? n / 2 + 1 : n;
    if (!array_is_finite(out_re, out_count) || (out_im && !array_is_finite(out_im, out_count))) {
        /* The sums overflowed, but may not if scaled first. That is not the rule, since it costs tiny values digits. */
        return divide_into_copy(call, &in.re, in.count, divisor) && divide_into_copy(call, &in.im, in.count, divisor) &&
               run_unscaled(call, n, domain, direction, in, out_re, out_im);
    }
    array_divide(out_re, out_re, out_count, divisor);
    if (out_im)
        array_divide(out_im, out_im, out_count, divisor);
    return true;
}
