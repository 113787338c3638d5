#include "core/time/resample.h"

#include "core/base/common.h"
#include "core/spectrum/window.h"

#include <math.h>

/* Kaiser's formulas give these for 90 dB across the top tenth of the band. Lengths are in samples at the lower rate. */
#define HALF_WIDTH 64
#define KAISER_BETA 9.5
#define CUTOFF ((1 + RESAMPLE_FLAT_SHARE) / 2) /* as a share of half the lower rate */
#define ENTRIES_PER_SAMPLE 256                 /* between which a line errs by -95 dB */
#define TABLE_ENTRIES ((size_t)HALF_WIDTH * ENTRIES_PER_SAMPLE)

/* The right half of the kernel, and two zeros. */
static double *make_table(struct arena *arena)
{
    const struct window *window =
        window_get(arena, (struct window_shape){WINDOW_KAISER, KAISER_BETA, true}, 2 * TABLE_ENTRIES + 1);
    double *table = window ? arena_alloc_zeroed(arena, TABLE_ENTRIES + 2, sizeof *table) : NULL;
    for (size_t i = 0; table && i < TABLE_ENTRIES; i++) {
        double angle = M_PI * CUTOFF * (double)i / ENTRIES_PER_SAMPLE;
        table[i] = window->weights[TABLE_ENTRIES + i] * (i ? sin(angle) / angle : 1);
    }
    return table;
}

static inline double mirrored(const double *samples, ptrdiff_t count, ptrdiff_t index)
{
    if (index >= 0 && index < count)
        return samples[index];
    ptrdiff_t period = count > 1 ? 2 * (count - 1) : 1, folded = (index < 0 ? -index : index) % period;
    return samples[folded < count ? folded : period - folded];
}

/* The weights are divided by their sum and applied to differences, so that a large offset leaves no ripple. */
static double value_at(const double *table, const double *samples, ptrdiff_t count, double at, double stretch)
{
    double reach = HALF_WIDTH * stretch, entries_per_input = ENTRIES_PER_SAMPLE / stretch;
    double base = mirrored(samples, count, (ptrdiff_t)at), sum = 0, weight_sum = 0;
    for (ptrdiff_t i = (ptrdiff_t)ceil(at - reach), last = (ptrdiff_t)floor(at + reach); i <= last; i++) {
        double place = fabs((double)i - at) * entries_per_input;
        ptrdiff_t entry = (ptrdiff_t)place;
        double weight = table[entry] + (place - (double)entry) * (table[entry + 1] - table[entry]);
        sum += weight * (mirrored(samples, count, i) - base);
        weight_sum += weight;
    }
    return base + sum / weight_sum;
}

bool resample_even(struct arena *arena, const double *samples, size_t sample_count, struct resample_layout layout,
                   double *out)
{
    double *table = make_table(arena);
    if (!table)
        return false;
    for (size_t k = 0; k < layout.count; k++) {
        double at = layout.first + (double)k * layout.step;
        bool is_inside = at > -1 && at < (double)sample_count;
        out[k] = is_inside ? value_at(table, samples, (ptrdiff_t)sample_count, at, fmax(layout.step, 1)) : NAN;
    }
    arena_free(arena, table);
    return true;
}

double resample_work(size_t sample_count, size_t out_count)
{
    const double taps_per_point = 8;
    return (double)max_size(sample_count, out_count) * (2 * HALF_WIDTH / taps_per_point) + (double)TABLE_ENTRIES;
}
