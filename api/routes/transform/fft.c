/* POST /fft: the bare transform, with NumPy's conventions. */
#include "api/routes/routes.h"
#include "api/routes/transform/batch.h"
#include "api/routes/transform/transform.h"
#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/fft/polar.h"

#include <math.h>
#include <string.h>

/* Where the bins go in the reply. */
struct order {
    size_t n;
    size_t count;
    size_t dc_index; /* n / 2 if shifted, else 0 */
    bool is_shifted;
    bool is_mirrored; /* two-sided bins of a real signal */
};

static bool pad(struct call *call, const double **values, size_t count, size_t n)
{
    if (!*values || count >= n)
        return true;
    double *padded = arena_alloc(call->arena, n, sizeof *padded);
    if (padded)
        memset(mempcpy(padded, *values, count * sizeof *padded), 0, (n - count) * sizeof *padded);
    *values = padded;
    return padded != NULL;
}

static bool choose_length(struct call *call, const struct signal *signal, size_t *n)
{
    size_t count = *n = signal->length;
    if (is_power_of_two(count))
        return true;
    if (call->options.length == LENGTH_TRUNCATE) {
        *n = floor_power_of_two(count);
        call_warn(call, "truncated", "The last %zu of %zu samples were dropped.", count - *n, count);
        return true;
    }
    if (call->options.length == LENGTH_PAD) {
        *n = 2 * floor_power_of_two(count);
        call_warn(call, "padded", "%zu samples were padded with zeros to %zu.", count, *n);
        return call_check_samples(call, *n * signal->channel_count);
    }
    return transform_check_length(call, count);
}

/* One to spare: when shifted, a real transform writes its last bin just past the end. */
static double *alloc_bins(struct call *call, const struct order *order)
{
    return arena_alloc(call->arena, order->count + 1, sizeof(double));
}

/* A mirrored column needs only its first half. When shifted, that is the negative frequencies, not those computed. */
static void fill_first_half(const struct order *order, double *bins, double sign)
{
    if (order->is_mirrored && order->is_shifted)
        array_reverse_f64(bins, bins + order->n / 2 + 1, order->n / 2, sign);
}

static struct result_column column_of(const struct order *order, const char *name, const double *values,
                                      enum mirror_kind symmetry)
{
    bool first_is_lone = !order->is_shifted || order->n % 2 == 0; /* DC or Nyquist */
    return (struct result_column){name, values, {order->is_mirrored ? symmetry : MIRROR_NONE, first_is_lone}};
}

static bool compute_bins(struct call *call, const struct order *order, struct parts samples, struct parts *bins)
{
    double *re = alloc_bins(call, order), *im = alloc_bins(call, order);
    *bins = (struct parts){re, im, order->count};
    if (!re || !im)
        return false;
    if (!samples.im) {
        if (!transform_run(call, order->n, FFT_REAL, FORWARD, samples, re + order->dc_index, im + order->dc_index))
            return false;
        fill_first_half(order, re, 1);
        fill_first_half(order, im, -1);
        return true;
    }
    if (!transform_run(call, order->n, FFT_COMPLEX, FORWARD, samples, re, im))
        return false;
    if (order->is_shifted) {
        bins->re = transform_rotated(call, re, order->n, order->n - order->dc_index);
        arena_free(call->arena, re);
        bins->im = transform_rotated(call, im, order->n, order->n - order->dc_index);
        arena_free(call->arena, im);
    }
    return bins->re && bins->im;
}

/* Pi mirrors to itself, since -pi is out of range. Returns the symmetry that is left. */
static enum mirror_kind mirror_phase(const struct order *order, double *phase_rad)
{
    enum mirror_kind symmetry = MIRROR_ODD;
    fill_first_half(order, phase_rad, -1);
    if (order->is_mirrored && !order->is_shifted)
        array_reverse_f64(phase_rad + order->n / 2 + 1, phase_rad + 1, (order->n - 1) / 2, -1);
    for (size_t i = 0; order->is_mirrored && i < order->count; i++) {
        if (phase_rad[i] == -M_PI) {
            phase_rad[i] = M_PI;
            symmetry = MIRROR_NONE;
        }
    }
    return symmetry;
}

static bool add_polar(struct call *call, const struct order *order, struct parts bins, struct result_column *columns)
{
    double *magnitude = alloc_bins(call, order), *phase_rad = alloc_bins(call, order);
    if (!magnitude || !phase_rad)
        return false;
    size_t first = order->is_mirrored ? order->dc_index : 0;
    size_t count = order->is_mirrored ? order->n / 2 + 1 : order->count;
    polar_from_rectangular(call->settings->level, bins.re + first, bins.im + first, count, magnitude + first,
                           phase_rad + first);
    fill_first_half(order, magnitude, 1);
    columns[0] = column_of(order, "magnitude", magnitude, MIRROR_EVEN);
    columns[1] = column_of(order, "phase", phase_rad, mirror_phase(order, phase_rad));
    return true;
}

static bool add_frequencies(struct call *call, const struct order *order, double sample_rate_hz, struct result *result)
{
    double *frequency_hz = alloc_bins(call, order);
    if (!frequency_hz)
        return false;
    bool wraps = call->options.sides == SIDES_TWO && !order->is_shifted;
    for (size_t i = 0; i < order->count; i++) {
        size_t origin = wraps && 2 * i >= order->n ? order->n : order->dc_index;
        frequency_hz[i] = ((double)i - (double)origin) * sample_rate_hz / (double)order->n;
    }
    result->frequency_hz = frequency_hz;
    json_object_set_new(result->fields, "sample_rate", result_number(sample_rate_hz));
    return true;
}

/* All that /ifft needs to undo the transform. */
static void echo_options(const struct options *options, const struct order *order, json_t *fields)
{
    json_object_set_new(fields, "n", json_integer((json_int_t)order->n));
    json_object_set_new(fields, "sides", json_string(option_word(OPTION_SIDES, options->sides)));
    json_object_set_new(fields, "norm", json_string(option_word(OPTION_NORM, options->norm)));
    if (options->length == LENGTH_EXACT)
        json_object_set_new(fields, "length", json_string(option_word(OPTION_LENGTH, options->length)));
    if (order->is_shifted)
        json_object_set_new(fields, "shift", json_true());
}

static bool transform_channel(struct call *call, const struct order *order, const struct channel *channel, size_t count,
                              struct result_column *columns)
{
    struct parts samples = {channel->re, channel->im, order->n};
    struct parts bins;
    if (!pad(call, &samples.re, count, order->n) || !pad(call, &samples.im, count, order->n) ||
        !compute_bins(call, order, samples, &bins))
        return false;
    if (call->options.output != OUTPUT_POLAR) {
        *columns++ = column_of(order, "re", bins.re, MIRROR_EVEN);
        *columns++ = column_of(order, "im", bins.im, MIRROR_ODD);
    }
    return call->options.output == OUTPUT_RECTANGULAR || add_polar(call, order, bins, columns);
}

static bool transform_channels(struct call *call, const struct signal *signal, struct result *result)
{
    const struct options *options = &call->options;
    if (!transform_check_channels(call, signal))
        return false;
    bool is_complex = signal->channels[0].im != NULL;
    bool is_two_sided = options->sides == SIDES_TWO;
    if (is_complex && !is_two_sided)
        return call_fail_option(call, OPTION_SIDES,
                                "sides=one is for real input, and this is complex: its negative frequencies differ "
                                "from its positive ones. Use sides=two, or leave out the imaginary part.");
    size_t n = 0;
    if (!choose_length(call, signal, &n))
        return false;

    struct order order = {.n = n,
                          .count = is_two_sided ? n : n / 2 + 1,
                          .dc_index = is_two_sided && options->shift ? n / 2 : 0,
                          .is_shifted = is_two_sided && options->shift,
                          .is_mirrored = is_two_sided && !is_complex};
    result->bin_count = order.count;
    if (!transform_start(call, signal, n, options->output == OUTPUT_BOTH ? 4 : 2, result))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++)
        if (!transform_channel(call, &order, &signal->channels[i], signal->length, transform_columns(result, i)))
            return false;
    echo_options(options, &order, result->fields);
    return signal->rate_source == RATE_DEFAULT || add_frequencies(call, &order, signal->sample_rate_hz, result);
}

bool route_fft(struct call *call, const struct signal *signal, struct result *result)
{
    struct signal joined;
    return batch_join_parts(call, signal, &joined) && transform_channels(call, &joined, result);
}
