/* POST /ifft: bins back to samples. */
#include "api/routes/routes.h"
#include "api/routes/transform/batch.h"
#include "api/routes/transform/transform.h"

#include <math.h>

/* As a fraction of the largest bin: rounding noise. */
#define NEGLIGIBLE_IMAGINARY_PART 1e-12

/* Frequencies beside the bins show what `shift` and `sides` were, unless those are given. */
static void follow_labels(struct call *call, enum labelled_order order)
{
    struct options *options = &call->options;
    if (order == LABELS_START_NEGATIVE && !option_given(options, OPTION_SHIFT)) {
        options->shift = true;
        call_warn(call, "assumed_order", "The frequencies start below zero, so shift=true was assumed.");
    } else if (order == LABELS_NEVER_NEGATIVE && !option_given(options, OPTION_SIDES)) {
        options->sides = SIDES_ONE;
        call_warn(call, "assumed_order", "No frequency is negative, so sides=one was assumed.");
    }
}

static bool find_length(struct call *call, size_t bin_count, size_t *n)
{
    const struct options *options = &call->options;
    bool is_one_sided = options->sides == SIDES_ONE;
    if (option_given(options, OPTION_N)) {
        *n = options->n;
    } else if (is_one_sided && options->length == LENGTH_EXACT && bin_count > 1) {
        return call_fail_option(call, OPTION_N, "%zu one-sided bins fit two lengths. Say which with n=%zu or n=%zu.",
                                bin_count, 2 * bin_count - 2, 2 * bin_count - 1);
    } else {
        *n = is_one_sided && bin_count > 1 ? 2 * (bin_count - 1) : bin_count;
    }

    size_t expected_count = is_one_sided ? *n / 2 + 1 : *n;
    if (bin_count != expected_count)
        return call_fail(
            call, PROBLEM_LENGTH_MISMATCH,
            "n=%zu with sides=%s needs %zu bins, and there are %zu. Correct n or sides, or send every bin.", *n,
            option_word(OPTION_SIDES, options->sides), expected_count, bin_count);
    return transform_check_length(call, *n);
}

/* DC and Nyquist of a real signal are real. A polar reply with few digits leaves them slightly off, by its pi. */
static bool has_imaginary_part(struct parts bins, size_t index)
{
    const double coarsest_pi_error = 0.15; /* tan(3) */
    if (fabs(bins.im[index]) <= -coarsest_pi_error * bins.re[index])
        return false;
    double largest = 0;
    for (size_t i = 0; bins.im[index] != 0 && i < bins.count; i++)
        largest = fmax(largest, fmax(fabs(bins.re[i]), fabs(bins.im[i])));
    return fabs(bins.im[index]) > NEGLIGIBLE_IMAGINARY_PART * largest;
}

static bool prepare_bins(struct call *call, size_t n, struct parts *bins)
{
    if (!bins->im)
        bins->im = arena_alloc_zeroed(call->arena, bins->count, sizeof *bins->im);
    if (!bins->im)
        return false;
    if (call->options.sides == SIDES_ONE) {
        if (has_imaginary_part(*bins, 0) || (n % 2 == 0 && has_imaginary_part(*bins, n / 2)))
            call_warn(call, "imaginary_dropped",
                      "A real signal has no imaginary part at DC or Nyquist, so the one given there was ignored.");
    } else if (call->options.shift) {
        bins->re = transform_rotated(call, bins->re, n, n / 2);
        bins->im = transform_rotated(call, bins->im, n, n / 2);
    }
    return bins->re && bins->im;
}

static bool invert_channel(struct call *call, size_t n, struct parts bins, struct result_column *columns)
{
    if (!prepare_bins(call, n, &bins))
        return false;
    bool is_real = call->options.sides == SIDES_ONE;
    double *re = arena_alloc(call->arena, n, sizeof *re);
    double *im = is_real ? NULL : arena_alloc(call->arena, n, sizeof *im);
    columns[0] = (struct result_column){is_real ? "samples" : "re", .values = re};
    columns[1] = (struct result_column){"im", .values = im};
    return re && (is_real || im) && transform_run(call, n, is_real ? FFT_REAL : FFT_COMPLEX, INVERSE, bins, re, im);
}

static bool invert_channels(struct call *call, const struct signal *signal, struct result *result)
{
    size_t n = 0;
    follow_labels(call, signal->bin_order);
    if (!transform_check_channels(call, signal) || !find_length(call, signal->length, &n) ||
        !call_check_samples(call, n * signal->channel_count))
        return false;

    result->bin_count = n;
    if (!transform_start(call, signal, n, call->options.sides == SIDES_ONE ? 1 : 2, result))
        return false;
    json_object_set_new(result->fields, "n", json_integer((json_int_t)n));
    for (size_t i = 0; i < signal->channel_count; i++) {
        struct parts bins = {signal->channels[i].re, signal->channels[i].im, signal->length};
        if (!invert_channel(call, n, bins, transform_columns(result, i)))
            return false;
    }
    return true;
}

bool route_ifft(struct call *call, const struct signal *signal, struct result *result)
{
    struct signal joined;
    return batch_join_parts(call, signal, &joined) && invert_channels(call, &joined, result);
}
