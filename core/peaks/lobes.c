#include "core/peaks/lobes.h"

#include "core/base/common.h"
#include "core/fft/fft.h"

#include <math.h>

/* Near the tone, every longer window responds as one of this length does, to about a part in a thousand. */
#define MODEL_LENGTH 1024
#define MODEL_REACH (MODEL_LENGTH / 4.0)
#define STEPS_PER_BIN 32

#define FLAT_HEIGHT 0.995
#define STEEP_HEIGHT 0.85
#define SKIRT_HEIGHT 0.5 /* a dip above this is ripple on the main lobe, not its foot */

struct lobes_tables {
    size_t count; /* entries, STEPS_PER_BIN to a bin, up to half the model's length */
    double *height, *ceiling, *ramp_ceiling;
    struct lobes widths;
};

/* The magnitudes of the finely padded transform of the window, or of the window times a ramp. */
static bool measure(struct arena *work, const struct window *window, bool with_ramp, double *heights)
{
    size_t nfft = window->length * STEPS_PER_BIN;
    const struct fft_plan *plan = fft_plan_get(work, nfft, FFT_REAL, cpu_best_level(CPU_NEON));
    if (!plan)
        return false;
    double *input = arena_alloc_zeroed(work, nfft, sizeof *input);
    double *im = arena_alloc(work, nfft / 2 + 1, sizeof *im);
    double *scratch = arena_alloc(work, fft_scratch_count(plan), sizeof *scratch);
    if (!input || !im || !scratch)
        return false;
    for (size_t i = 0; i < window->length; i++)
        input[i] = window->weights[i] * (with_ramp ? (2 * (double)i + 1) / (double)window->length - 1 : 1);
    fft_forward_real(plan, input, heights, im, scratch);
    for (size_t i = 0; i <= nfft / 2; i++)
        heights[i] = sqrt(heights[i] * heights[i] + im[i] * im[i]) / window->sum;
    return true;
}

static size_t first_below(const struct lobes_tables *tables, double height)
{
    size_t i = 0;
    while (i + 1 < tables->count && tables->height[i] >= height)
        i++;
    return i;
}

static void derive_widths_and_ceilings(struct lobes_tables *tables)
{
    size_t foot = first_below(tables, SKIRT_HEIGHT);
    while (foot + 1 < tables->count && tables->height[foot + 1] < tables->height[foot])
        foot++;

    size_t crest = tables->count - 1;
    double highest = 0;
    for (size_t i = tables->count; i-- > 0;) {
        highest = fmax(highest, tables->height[i]);
        tables->ceiling[i] = highest;
        if (tables->ramp_ceiling[i] >= tables->ramp_ceiling[crest])
            crest = i;
        tables->ramp_ceiling[i] = tables->ramp_ceiling[crest];
    }
    tables->widths = (struct lobes){
        .lobe_width = (double)foot / STEPS_PER_BIN,
        .flat_width = (double)first_below(tables, FLAT_HEIGHT) / STEPS_PER_BIN,
        .steep_width = (double)first_below(tables, STEEP_HEIGHT) / STEPS_PER_BIN,
        .ramp_crest = (double)crest / STEPS_PER_BIN,
    };
}

static const void *build_tables(struct arena *home, const struct cache_key *key)
{
    size_t count = key->length * STEPS_PER_BIN / 2 + 1;
    struct lobes_tables *tables = arena_alloc(home, 1, sizeof *tables);
    double *entries = arena_alloc(home, 3 * count, sizeof *entries);
    if (!tables || !entries)
        return NULL;
    *tables = (struct lobes_tables){
        .count = count, .height = entries, .ceiling = entries + count, .ramp_ceiling = entries + 2 * count};

    struct arena work = {0};
    const struct window *model = window_get(&work, window_shape_of_key(key), key->length);
    bool measured =
        model && measure(&work, model, false, tables->height) && measure(&work, model, true, tables->ramp_ceiling);
    if (measured)
        derive_widths_and_ceilings(tables);
    else
        arena_refuse(home, work.refused_bytes);
    arena_clear(&work);
    return measured ? tables : NULL;
}

bool lobes_get(struct arena *user, const struct window *window, struct lobes *lobes)
{
    struct cache_key key = window_cache_key(window->shape, min_size(window->length, MODEL_LENGTH));
    key.build = build_tables;
    const struct lobes_tables *tables = cache_get(user, &key);
    if (!tables)
        return false;
    *lobes = tables->widths;
    lobes->tables = tables;
    lobes->length = (double)window->length;
    lobes->has_even_lobes = window->shape.kind < WINDOW_BARTLETT;
    return true;
}

double lobes_wrap(const struct lobes *lobes, double distance)
{
    distance = fabs(distance);
    while (distance > lobes->length / 2)
        distance = fabs(distance - lobes->length);
    return distance;
}

static double look_up(const struct lobes_tables *tables, const double *table, double distance)
{
    double place = distance * STEPS_PER_BIN;
    size_t below = min_size((size_t)place, tables->count - 2);
    return table[below] + (place - (double)below) * (table[below + 1] - table[below]);
}

/* Lagrange's cubic through four entries. Only for the main lobe: elsewhere heights have corners, at the nulls. */
static double look_up_smoothly(const double *table, double distance)
{
    size_t below = (size_t)(distance * STEPS_PER_BIN);
    double t = distance * STEPS_PER_BIN - (double)below;
    double before = table[below > 0 ? below - 1 : 1];
    return (t + 1) * (t - 2) * ((t - 1) * table[below] - t * table[below + 1]) / 2 +
           t * (t - 1) * ((t + 1) * table[below + 2] - (t - 2) * before) / 6;
}

static bool is_modelled(const struct lobes *lobes, double distance)
{
    return distance <= MODEL_REACH || lobes->length <= MODEL_LENGTH;
}

double lobes_height(const struct lobes *lobes, double distance)
{
    distance = lobes_wrap(lobes, distance);
    if (distance < lobes->lobe_width - 2.0 / STEPS_PER_BIN)
        return look_up_smoothly(lobes->tables->height, distance);
    return is_modelled(lobes, distance) ? look_up(lobes->tables, lobes->tables->height, distance) : 0;
}

/* Beyond the model's reach, no window's side lobes fall more slowly than the rectangle's: as 1 / sin(pi d / length).
 * The parabola d (length - d) stands in for the sine. */
static double ceiling_from(const struct lobes *lobes, const double *table, double distance)
{
    distance = lobes_wrap(lobes, distance);
    if (is_modelled(lobes, distance))
        return look_up(lobes->tables, table, distance);
    return look_up(lobes->tables, table, MODEL_REACH) * MODEL_REACH * (lobes->length - MODEL_REACH) /
           (distance * (lobes->length - distance));
}

double lobes_ceiling(const struct lobes *lobes, double distance)
{
    return ceiling_from(lobes, lobes->tables->ceiling, distance);
}

double lobes_ramp_ceiling(const struct lobes *lobes, double distance)
{
    return ceiling_from(lobes, lobes->tables->ramp_ceiling, distance);
}
