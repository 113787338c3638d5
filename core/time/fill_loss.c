#include "core/time/fill_loss.h"

#include "core/base/common.h"
#include "core/time/clear_tones.h"

#include <math.h>

#define MAX_PROBES 4096 /* which tell a loss of 5 % to within a tenth of itself */
#define GOLDEN_FRACTION 0.6180339887498949
#define MIN_POINTS 16
#define FAINTEST_SHARE 0.005    /* of the strongest tone: others hardly show beside it */
#define SPLINE_REACH_CYCLES 0.4 /* a spline follows a tone across a hole this long */

/* A point of the grid, as the weighted sum of the readings on either side. */
struct probe {
    double importance;
    double offsets[2], weights[2]; /* the offsets are in steps */
    double hole_steps;             /* between those readings; 0 if the point is as good as one of them */
};

struct probes {
    struct probe *items;
    size_t count;
};

/* `before` or `after` is infinite at an end, where the other is held. */
static struct probe probe_between(double before, double after, bool has_zeros)
{
    bool is_end = isinf(before) || isinf(after);
    double share_after = is_end ? isinf(before) != 0 : before / (before - after);
    struct probe probe = {1,
                          {isinf(before) ? 0 : before, isinf(after) ? 0 : after},
                          {1 - share_after, share_after},
                          fmin(-before, after) > GRID_JITTER_LIMIT ? after - before : 0};
    bool is_gap = fmin(-before, after) > 0.5 && after - before > GRID_DROPOUT_STEPS;
    if (has_zeros && is_gap)
        probe.weights[0] = probe.weights[1] = 0;
    return probe;
}

/* One in each equal part of the grid, at a place that never falls into step with a pattern of gaps. */
static void place_probes(const struct fill_loss_query *query, struct probes probes)
{
    struct timed_values readings = query->readings;
    double points = query->grid.steps + 1, before = -INFINITY, after = -INFINITY;
    for (size_t i = 0, next = 0; i < probes.count; i++) {
        double at = floor(((double)i + fmod((double)i * GOLDEN_FRACTION, 1)) * points / (double)probes.count);
        while (after < at) {
            while (next < readings.count && isnan(readings.values[next]))
                next++;
            before = after;
            after = next < readings.count ? grid_position(query->grid, readings.times[next++]) : INFINITY;
        }
        probes.items[i] = probe_between(before - at, after - at, query->has_zeros);
        probes.items[i].importance = query->is_tapered ? 1 - cos(2 * M_PI * at / points) : 1;
    }
}

/* No tone loses more than this: a point that is made of readings far away is at worst the tone's opposite. */
static double greatest_loss(struct probes probes)
{
    double loss = 0, total = 0;
    for (const struct probe *probe = probes.items; probe < probes.items + probes.count; probe++) {
        double kept = 0;
        for (size_t side = 0; side < 2; side++)
            kept += probe->weights[side] * cos(M_PI * fmin(fabs(probe->offsets[side]), 1));
        loss += probe->importance * (1 - kept);
        total += probe->importance;
    }
    return loss / total;
}

static struct fill_loss loss_at(struct probes probes, double frequency)
{
    double re = 0, im = 0, total = 0, beyond_spline = 0;
    for (const struct probe *probe = probes.items; probe < probes.items + probes.count; probe++) {
        for (size_t side = 0; side < 2; side++) {
            double angle_rad = 2 * M_PI * frequency * probe->offsets[side];
            re += probe->importance * probe->weights[side] * cos(angle_rad);
            im += probe->importance * probe->weights[side] * sin(angle_rad);
        }
        beyond_spline += probe->hole_steps * frequency > SPLINE_REACH_CYCLES ? probe->importance : 0;
        total += probe->importance;
    }
    double share = 1 - hypot(re, im) / total;
    return (struct fill_loss){share, frequency, beyond_spline / total < share / 4};
}

/* What a tone loses turns up elsewhere as false tones, so a weaker one counts only if it is larger than that. */
static struct fill_loss find_worst(struct probes probes, const struct clear_tone *tones, size_t count)
{
    struct fill_loss worst = {0};
    double debris = 0;
    for (size_t i = 0; i < count; i++) {
        if (tones[i].amplitude < debris + FAINTEST_SHARE * tones[0].amplitude)
            break;
        struct fill_loss loss = loss_at(probes, tones[i].frequency);
        worst = loss.share > worst.share ? loss : worst;
        debris += 2 * loss.share * tones[i].amplitude;
    }
    return worst;
}

static bool look_for_loss(struct arena *arena, const struct fill_loss_query *query, struct probes probes,
                          struct fill_loss *loss)
{
    size_t points = (size_t)query->grid.steps + 1;
    struct tone_look look;
    double *prepared = arena_alloc(arena, points, sizeof *prepared);
    if (!prepared || !tone_look_open(arena, query->grid.steps, false, query->level, &look))
        return false;
    struct clear_tone tones[1 + CLEAR_TONES_MAX];
    tone_look_prepare(NULL, query->filled, points, prepared);
    size_t count = tone_look_find(&look, NULL, prepared, points, tones + 1);
    /* A long gap can smear the main tone until it no longer stands clear. */
    tones[0] = tone_look_highest(&look);
    bool is_left_out = tones[0].amplitude > (count ? tones[1].amplitude : 0);
    *loss = is_left_out ? find_worst(probes, tones, 1 + count) : find_worst(probes, tones + 1, count);
    tone_look_close(arena, &look);
    arena_free(arena, prepared);
    return true;
}

bool fill_loss_find(struct arena *arena, const struct fill_loss_query *query, struct fill_loss *loss)
{
    *loss = (struct fill_loss){0};
    struct probes probes = {.count = min_size((size_t)query->grid.steps + 1, MAX_PROBES)};
    if (probes.count < MIN_POINTS)
        return true;
    if (!(probes.items = arena_alloc(arena, probes.count, sizeof *probes.items)))
        return false;
    place_probes(query, probes);
    bool succeeded = greatest_loss(probes) <= query->negligible || look_for_loss(arena, query, probes, loss);
    arena_free(arena, probes.items);
    return succeeded;
}
