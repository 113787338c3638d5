#include "core/time/clear_tones.h"

#include "core/base/common.h"
#include "core/base/order.h"
#include "core/fft/fft.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Sharing a value between two of so many cells lowers a tone by 5 % at most, and leaves its images 34 dB down. */
#define UNEVEN_CELLS_PER_STEP 4
/* Over the median power around it. Noise gets there in about one bin of a million. */
#define CLEAR_RATIO 25
/* A band spans an octave, so that red noise is nearly level in it, but within these numbers of cycles in the span. */
#define MIN_BAND_CYCLES 12
#define MAX_BAND_CYCLES 64
#define ROUNDING_AMPLITUDE 1e-10 /* of prepared values: all that is left of a straight line */

bool tone_look_open(struct arena *arena, double span, bool is_uneven, enum cpu_level level, struct tone_look *look)
{
    size_t cells_per_step = is_uneven ? UNEVEN_CELLS_PER_STEP : 1;
    /* Padding makes a top's place exact enough to subtract the tone. */
    size_t least_cells = ((size_t)span + 1) * cells_per_step * (is_uneven ? 2 : 1);
    size_t cell_count = floor_power_of_two(2 * max_size(least_cells, 4) - 1), bins = cell_count / 2 + 1;
    *look = (struct tone_look){fft_plan_get(arena, cell_count, FFT_REAL, level), span, cells_per_step, cell_count,
                               .cells = arena_alloc(arena, cell_count, sizeof(double))};
    look->power = arena_alloc(arena, bins, sizeof(double));
    look->im = arena_alloc(arena, bins, sizeof(double));
    look->scratch = look->plan ? arena_alloc(arena, fft_scratch_count(look->plan), sizeof(double)) : NULL;
    return look->cells && look->power && look->im && look->scratch;
}

void tone_look_close(struct arena *arena, struct tone_look *look)
{
    arena_free(arena, look->cells);
    arena_free(arena, look->power);
    arena_free(arena, look->im);
    arena_free(arena, look->scratch);
}

static inline double position_at(const double *positions, size_t i)
{
    return positions ? positions[i] : (double)i;
}

void tone_look_prepare(const double *positions, const double *values, size_t count, double *prepared)
{
    double largest = DBL_MIN, mean = 0, mean_position = 0, products = 0, squares = DBL_MIN;
    for (size_t i = 0; i < count; i++)
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    for (size_t i = 0; i < count; i++) {
        mean += prepared[i] = values[i] / largest;
        mean_position += position_at(positions, i);
    }
    mean /= (double)count;
    mean_position /= (double)count;
    for (size_t i = 0; i < count; i++) {
        double offset = position_at(positions, i) - mean_position;
        products += offset * (prepared[i] - mean);
        squares += offset * offset;
    }
    double slope = products / squares;
    for (size_t i = 0; i < count; i++)
        prepared[i] -= mean + slope * (position_at(positions, i) - mean_position);
}

/* sin²(pi x) for x from 0 to 1, by a polynomial that is within 0.1 % of it and as smooth at the ends. */
static inline double hann(double x)
{
    double arch = 4 * x * (1 - x), sine = arch * (0.775 + 0.225 * arch);
    return sine * sine;
}

static void transform(struct tone_look *look, const double *positions, const double *prepared, size_t count)
{
    memset(look->cells, 0, look->cell_count * sizeof *look->cells);
    double per_span = 1 / look->span;
    for (size_t i = 0; i < count; i++) {
        double position = position_at(positions, i), value = prepared[i] * hann(position * per_span);
        double place = position * (double)look->cells_per_step;
        size_t cell = (size_t)place;
        look->cells[cell] += value * (1 - (place - (double)cell));
        look->cells[(cell + 1) & (look->cell_count - 1)] += value * (place - (double)cell);
    }
    fft_forward_real(look->plan, look->cells, look->power, look->im, look->scratch);
    for (size_t bin = 0; bin <= look->cell_count / 2; bin++)
        look->power[bin] = look->power[bin] * look->power[bin] + look->im[bin] * look->im[bin];
}

static double bins_per_frequency(const struct tone_look *look)
{
    return (double)look->cell_count / (double)look->cells_per_step;
}

/* The bins from 1 up to this one lie below half a cycle per step. */
static size_t end_bin(const struct tone_look *look)
{
    return look->cell_count / look->cells_per_step / 2;
}

/* By a parabola through the logarithms. */
static double top_frequency(const struct tone_look *look, size_t bin)
{
    double before = log(look->power[bin - 1] + DBL_MIN), top = log(look->power[bin] + DBL_MIN);
    double after = log(look->power[bin + 1] + DBL_MIN), shift = (after - before) / (2 * (2 * top - before - after));
    return ((double)bin + (fabs(shift) <= 1 ? shift : 0)) / bins_per_frequency(look);
}

static size_t insert(struct clear_tone tones[CLEAR_TONES_MAX], size_t count, struct clear_tone tone)
{
    size_t at = min_size(count, CLEAR_TONES_MAX - 1);
    for (; at > 0 && tones[at - 1].amplitude < tone.amplitude; at--)
        tones[at] = tones[at - 1];
    tones[at] = tone;
    return min_size(count + 1, CLEAR_TONES_MAX);
}

/* Adds the clear tones from bin `first` to `end`, if they are among the strongest. */
static size_t search_band(struct tone_look *look, size_t first, size_t end, struct clear_tone *tones, size_t count)
{
    const double *power = look->power;
    double least = NAN; /* worked out only for a top that would be listed */
    for (size_t bin = first; bin < end; bin++) {
        double weakest = count == CLEAR_TONES_MAX ? tones[count - 1].amplitude : ROUNDING_AMPLITUDE * look->span;
        if (power[bin] <= weakest * weakest || power[bin] <= power[bin - 1] || power[bin] < power[bin + 1])
            continue;
        if (isnan(least))
            least =
                CLEAR_RATIO * order_median(memcpy(look->im, power + first, (end - first) * sizeof *power), end - first);
        if (power[bin] > least)
            count = insert(tones, count, (struct clear_tone){top_frequency(look, bin), sqrt(power[bin])});
    }
    return count;
}

size_t tone_look_find(struct tone_look *look, const double *positions, const double *prepared, size_t count,
                      struct clear_tone tones[CLEAR_TONES_MAX])
{
    transform(look, positions, prepared, count);
    double bins_per_cycle = bins_per_frequency(look) / look->span;
    size_t found = 0, narrowest = (size_t)(MIN_BAND_CYCLES * bins_per_cycle);
    for (size_t first = 1, end; first < end_bin(look); first = end) {
        end = first + min_size(max_size(first, narrowest), (size_t)(MAX_BAND_CYCLES * bins_per_cycle));
        end = end + narrowest > end_bin(look) ? end_bin(look) : end;
        found = search_band(look, first, end, tones, found);
    }
    return found;
}

struct clear_tone tone_look_highest(const struct tone_look *look)
{
    size_t top = 1;
    for (size_t bin = 2; bin < end_bin(look); bin++)
        top = look->power[bin] > look->power[top] ? bin : top;
    double amplitude = sqrt(look->power[top]);
    return (struct clear_tone){top_frequency(look, top), amplitude > ROUNDING_AMPLITUDE * look->span ? amplitude : 0};
}

double tone_look_top_near(const struct tone_look *look, double frequency)
{
    double middle = frequency * bins_per_frequency(look), reach = bins_per_frequency(look) / look->span;
    size_t top = min_size((size_t)fmax(middle - reach, 1), end_bin(look) - 1);
    for (size_t bin = top; bin < end_bin(look) && (double)bin <= middle + reach; bin++)
        top = look->power[bin] > look->power[top] ? bin : top;
    return top_frequency(look, top);
}
