#include "core/time/timing_trial.h"

#include "core/base/order.h"
#include "core/time/clear_tones.h"

#include <math.h>

#define TRIAL_STEPS 4000
#define MIN_READINGS 16
#define MAX_ROUNDS 6
/* Slower tones are taken out but do not vote: drift looks like them, and fits either timing by chance. */
#define MIN_VOTING_CYCLES 4
#define SAME_TONE_CYCLES 2 /* over the stretch: the half width of a peak */
/* In variances of what is left. Noise has to stray by four deviations to give the wrong timing such a lead. */
#define DECISIVE_LEAD 16
/* As a share of the tones' energy: more than an inexact frequency can cost. */
#define NEGLIGIBLE_LEAD 1e-4
/* As a share of the energy that is left. A wavering rhythm, such as a pulse, may win less than this by chance. */
#define SURE_LEAD 0.1
/* In ranges between the outer deciles. Beyond that lie spikes and marks such as -9999, which would drown the tones. */
#define OUTLIER_RANGES 5
/* In mean kinks. A tone never passes it, and noise once in sixty times. */
#define BREAK_KINKS 3

/* The readings under one timing. */
struct side {
    double *positions, *rest; /* in steps from 0; what the tones so far leave unexplained */
    struct tone_look look;
};

struct trial {
    struct side even, exact;
    double *cosines, *sines;
    size_t count;
};

struct row_range {
    size_t first, end;
};

/* The run of at most TRIAL_STEPS slots that holds the most readings. */
static struct row_range find_fullest(struct timed_values readings, const double *slots)
{
    struct row_range best = {0};
    for (size_t first = 0, end = 0, held = 0, most = 0; end < readings.count && most < TRIAL_STEPS;) {
        held += !isnan(readings.values[end++]);
        while (slots[end - 1] - slots[first] >= TRIAL_STEPS || end - first > TRIAL_STEPS)
            held -= !isnan(readings.values[first++]);
        if (held > most) {
            best = (struct row_range){first, end};
            most = held;
        }
    }
    return best;
}

static void gather(struct trial *trial, struct timed_values readings, const struct rough_layout *layout)
{
    struct row_range rows = find_fullest(readings, layout->slots);
    size_t count = 0;
    for (size_t row = rows.first; row < rows.end; row++)
        if (!isnan(readings.values[row]))
            trial->sines[count++] = readings.values[row];
    if (count < MIN_READINGS)
        return;
    double low = order_select(trial->sines, count, count / 10);
    double high = order_select(trial->sines, count, count - 1 - count / 10);
    double margin = high > low ? OUTLIER_RANGES * (high - low) : INFINITY;
    for (size_t row = rows.first; row < rows.end; row++) {
        double value = readings.values[row], slot = layout->slots[row];
        double position = grid_position(layout->grid, readings.times[row]);
        double drift =
            position - slot - (grid_position(layout->grid, readings.times[rows.first]) - layout->slots[rows.first]);
        if (!(value >= low - margin && value <= high + margin && fabs(drift) < TRIAL_STEPS))
            continue;
        trial->even.positions[trial->count] = slot;
        trial->exact.positions[trial->count] = position;
        trial->even.rest[trial->count] = trial->exact.rest[trial->count] = value;
        trial->count++;
    }
}

static bool open_side(struct arena *arena, struct side *side, size_t count, enum cpu_level level)
{
    double earliest = INFINITY, latest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        earliest = fmin(earliest, side->positions[i]);
        latest = fmax(latest, side->positions[i]);
    }
    for (size_t i = 0; i < count; i++)
        side->positions[i] -= earliest;
    tone_look_prepare(side->positions, side->rest, count, side->rest);
    return tone_look_open(arena, fmax(latest - earliest, 1), true, level, &side->look);
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Subtracts the least-squares tone at the top nearest `frequency`, and returns its energy. */
static double take_out(const struct trial *trial, struct side *side, double frequency)
{
    double *cosines = trial->cosines, *sines = trial->sines;
    double rad_per_step = 2 * M_PI * tone_look_top_near(&side->look, frequency);
    size_t count = trial->count;
    for (size_t i = 0; i < count; i++)
        sincos(rad_per_step * side->positions[i], &sines[i], &cosines[i]);
    double ridge = 1e-6 * (double)count; /* for a sine that is 0 at every sample */
    double cc = dot(cosines, cosines, count) + ridge, ss = dot(sines, sines, count) + ridge;
    double cs = dot(cosines, sines, count), determinant = cc * ss - cs * cs;
    double along_cosine = dot(cosines, side->rest, count), along_sine = dot(sines, side->rest, count);
    double a = (ss * along_cosine - cs * along_sine) / determinant,
           b = (cc * along_sine - cs * along_cosine) / determinant;
    for (size_t i = 0; i < count; i++)
        side->rest[i] -= a * cosines[i] + b * sines[i];
    return a * along_cosine + b * along_sine;
}

static struct clear_tone strongest_of(struct side *side, size_t count)
{
    struct clear_tone tones[CLEAR_TONES_MAX];
    return tone_look_find(&side->look, side->positions, side->rest, count, tones) ? tones[0] : (struct clear_tone){0};
}

struct votes {
    double even_lead, tone_energy;
};

static void take_out_of_both(struct trial *trial, double frequency, struct votes *votes)
{
    double even_energy = take_out(trial, &trial->even, frequency);
    double exact_energy = take_out(trial, &trial->exact, frequency);
    if (frequency * trial->even.look.span < MIN_VOTING_CYCLES)
        return;
    votes->even_lead += even_energy - exact_energy;
    votes->tone_energy += fmax(even_energy, exact_energy);
}

/* Each round takes the strongest tone that either side shows out of both, until one has explained clearly more. Where
 * the sides show different tones, both are heard first, since each would win with its own. */
static enum timing_verdict judge(struct trial *trial)
{
    struct votes votes = {0};
    for (int round = 0; round < MAX_ROUNDS; round++) {
        struct clear_tone if_even = strongest_of(&trial->even, trial->count);
        struct clear_tone if_exact = strongest_of(&trial->exact, trial->count);
        struct clear_tone tone = if_even.amplitude > if_exact.amplitude ? if_even : if_exact;
        struct clear_tone rival = if_even.amplitude > if_exact.amplitude ? if_exact : if_even;
        if (tone.amplitude == 0)
            break;
        take_out_of_both(trial, tone.frequency, &votes);
        if (rival.amplitude > 0 && fabs(rival.frequency - tone.frequency) * trial->even.look.span > SAME_TONE_CYCLES)
            take_out_of_both(trial, rival.frequency, &votes);
        double even_lead = votes.even_lead;
        const double *rest = even_lead > 0 ? trial->even.rest : trial->exact.rest;
        double variance = dot(rest, rest, trial->count) / (double)trial->count;
        if (fabs(even_lead) <= DECISIVE_LEAD * variance + NEGLIGIBLE_LEAD * votes.tone_energy)
            continue;
        if (even_lead > 0)
            return VERDICT_EVEN;
        return -even_lead > SURE_LEAD * variance * (double)trial->count ? VERDICT_SURELY_EXACT : VERDICT_EXACT;
    }
    return VERDICT_NONE;
}

/* How far the reading at `row` is from the straight line through the two before it. */
static double kink_at(const double *values, size_t row)
{
    return fabs(values[row] - 2 * values[row - 1] + values[row - 2]);
}

bool timing_breaks_at_pauses(struct timed_values readings, const struct rough_layout *layout)
{
    const double *times = readings.times, least_pause = 2 * grid_step(layout->grid);
    double kink_sum = 0, kink_count = 0;
    for (size_t row = 2; row < readings.count; row++)
        if (times[row] - times[row - 2] < least_pause && !isnan(kink_at(readings.values, row))) {
            kink_sum += kink_at(readings.values, row);
            kink_count++;
        }
    size_t pauses = 0, breaks = 0;
    for (size_t row = 2; row < readings.count && kink_sum > 0; row++)
        if (times[row] - times[row - 1] >= least_pause && layout->slots[row] - layout->slots[row - 1] == 1) {
            pauses++;
            breaks += kink_at(readings.values, row) > BREAK_KINKS * kink_sum / kink_count;
        }
    return breaks >= ROUGH_MIN_RECURRENCES && 3 * breaks > pauses;
}

bool timing_trial(struct arena *arena, struct timed_values readings, const struct rough_layout *layout,
                  enum cpu_level level, enum timing_verdict *verdict)
{
    double(*arrays)[TRIAL_STEPS] = arena_alloc(arena, 6, sizeof *arrays);
    if (!arrays)
        return false;
    struct trial trial = {{.positions = arrays[0], .rest = arrays[1]},
                          {.positions = arrays[2], .rest = arrays[3]},
                          .cosines = arrays[4],
                          .sines = arrays[5]};
    gather(&trial, readings, layout);
    *verdict = VERDICT_NONE;
    if (trial.count >= MIN_READINGS) {
        if (!open_side(arena, &trial.even, trial.count, level) || !open_side(arena, &trial.exact, trial.count, level))
            return false;
        *verdict = judge(&trial);
        tone_look_close(arena, &trial.even.look);
        tone_look_close(arena, &trial.exact.look);
    }
    arena_free(arena, arrays);
    return true;
}
