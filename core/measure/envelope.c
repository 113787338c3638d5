#include "core/measure/envelope.h"

#include "core/fft/fft.h"

#include <math.h>

struct transform {
    const struct fft_plan *plan;
    double *time_re, *time_im, *bin_re, *bin_im, *scratch;
};

static void multiply(const double *values, size_t count, double factor, double *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = values[i] * factor;
}

/* The transform puts the negative frequencies last, and the axis first. */
static void keep_band(const struct transform *transform, const struct axis *axis, struct index_range band)
{
    size_t dc = axis_dc_bin(axis);
    for (size_t bin = 0; bin < axis_bin_count(axis); bin++) {
        size_t place = bin < dc ? bin + axis->nfft - dc : bin - dc;
        if (bin - band.first >= band.count)
            transform->bin_re[place] = transform->bin_im[place] = 0;
    }
}

/* Two real transforms cost what one complex one does, and share the forward plan. */
static void filter_real(const struct transform *transform, const struct axis *axis, struct index_range band)
{
    fft_forward_real(transform->plan, transform->time_re, transform->bin_re, transform->bin_im, transform->scratch);
    keep_band(transform, axis, band);
    fft_inverse_real(transform->plan, transform->bin_re, transform->bin_im, transform->time_re, transform->scratch);

    /* The Hilbert transform multiplies each bin by -i. */
    multiply(transform->bin_re, axis_bin_count(axis), -1, transform->bin_re);
    fft_inverse_real(transform->plan, transform->bin_im, transform->bin_re, transform->time_im, transform->scratch);
}

static void filter_complex(const struct transform *transform, const struct axis *axis, struct index_range band)
{
    fft_forward(transform->plan, transform->time_re, transform->time_im, transform->bin_re, transform->bin_im,
                transform->scratch);
    keep_band(transform, axis, band);
    fft_inverse(transform->plan, transform->bin_re, transform->bin_im, transform->time_re, transform->time_im,
                transform->scratch);
}

bool envelope_of_band(struct arena *arena, enum cpu_level level, struct samples samples, const struct axis *axis,
                      struct index_range band, double *envelope)
{
    size_t count = samples.count;
    const struct fft_plan *plan = fft_plan_get(arena, count, samples.im ? FFT_COMPLEX : FFT_REAL, level);
    if (!plan)
        return false;
    struct transform transform = {
        .plan = plan,
        .time_re = envelope,
        .time_im = arena_alloc(arena, count, sizeof(double)),
        .bin_re = arena_alloc(arena, axis_bin_count(axis), sizeof(double)),
        .bin_im = arena_alloc(arena, axis_bin_count(axis), sizeof(double)),
        .scratch = arena_alloc(arena, fft_scratch_count(plan), sizeof(double)),
    };
    if (!transform.time_im || !transform.bin_re || !transform.bin_im || !transform.scratch)
        return false;

    double gain = stats_safe_gain(stats_extent_of(level, samples));
    multiply(samples.re, count, gain, transform.time_re);
    if (samples.im) {
        multiply(samples.im, count, gain, transform.time_im);
        filter_complex(&transform, axis, band);
    } else {
        filter_real(&transform, axis, band);
    }
    for (size_t i = 0; i < count; i++) {
        double power = transform.time_re[i] * transform.time_re[i] + transform.time_im[i] * transform.time_im[i];
        envelope[i] = sqrt(power) / (double)count / gain;
    }
    arena_free(arena, transform.scratch);
    arena_free(arena, transform.bin_im);
    arena_free(arena, transform.bin_re);
    arena_free(arena, transform.time_im);
    return true;
}
