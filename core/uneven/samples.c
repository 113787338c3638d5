#include "core/uneven/samples.h"

#include "core/base/common.h"

#include <math.h>
#include <stdlib.h>

#define BLOCK_STEPS 7     /* their median ignores up to three gaps */
#define MOMENTS 251       /* a prime, so that they seldom keep in step with the sampling */
#define LONGEST_SHARE 3.0 /* in usual steps: what is longer is a gap, for which no sample stands */
#define GRID_TOLERANCE_STEPS 1e-3

/* A crowd is a run of steps that are each under a share of the usual step. Among times drawn at random, either kind
 * starts at fewer than one sample in 10^8. */
static const struct crowd {
    size_t run;
    double share;
} crowds[] = {{16, 1 / 3.0}, {8, 1 / 10.0}};

static double median_step_s(const double *time_s)
{
    double steps[BLOCK_STEPS];
    for (size_t i = 0; i < BLOCK_STEPS; i++) {
        size_t place = i;
        for (; place > 0 && steps[place - 1] > time_s[i + 1] - time_s[i]; place--)
            steps[place] = steps[place - 1];
        steps[place] = time_s[i + 1] - time_s[i];
    }
    return steps[BLOCK_STEPS / 2];
}

static int compare_steps(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* The median, over evenly spaced moments, of the median step of the block of samples that each falls in. A median over
 * the samples would be a crowd's own step. 0 if there is no whole block. */
static double usual_step_s(const double *time_s, size_t count)
{
    size_t last = (count - 1) / BLOCK_STEPS * BLOCK_STEPS, first = 0;
    if (last == 0)
        return 0;
    double steps_s[MOMENTS];
    for (size_t i = 0; i < MOMENTS; i++) {
        double moment_s = time_s[0] + (time_s[last] - time_s[0]) * (((double)i + 0.5) / MOMENTS);
        while (first + BLOCK_STEPS < last && time_s[first + BLOCK_STEPS] < moment_s)
            first += BLOCK_STEPS;
        steps_s[i] = median_step_s(time_s + first);
    }
    qsort(steps_s, MOMENTS, sizeof *steps_s, compare_steps);
    return steps_s[MOMENTS / 2];
}

static bool has_crowd(const double *time_s, size_t count, double usual_s, struct crowd crowd)
{
    size_t run = 0;
    for (size_t i = 1; i < count && run < crowd.run; i++)
        run = (run + 1) * (time_s[i] - time_s[i - 1] < crowd.share * usual_s);
    return run == crowd.run;
}

/* The trapezoidal rule, except that an end sample counts its one step on both sides. No weight is quite 0. */
static void weigh_by_time(const double *time_s, size_t count, double usual_s, double *weights)
{
    const double least = 1e-12;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        size_t before = max_size(i, 1), after = min_size(i + 1, count - 1);
        weights[i] = least + fmin((time_s[before] - time_s[before - 1]) / usual_s, LONGEST_SHARE) +
                     fmin((time_s[after] - time_s[after - 1]) / usual_s, LONGEST_SHARE);
        sum += weights[i];
    }
    for (size_t i = 0; i < count; i++)
        weights[i] *= (double)count / sum;
}

double *uneven_weights(struct arena *arena, const double *time_s, size_t count)
{
    double *weights = arena_alloc(arena, count, sizeof *weights);
    if (!weights)
        return NULL;
    double usual_s = usual_step_s(time_s, count);
    for (size_t i = 0; i < COUNT_OF(crowds); i++) {
        if (has_crowd(time_s, count, usual_s, crowds[i])) {
            weigh_by_time(time_s, count, usual_s, weights);
            return weights;
        }
    }
    for (size_t i = 0; i < count; i++)
        weights[i] = 1;
    return weights;
}

static bool is_on_grid(const double *time_s, size_t count, double rate_hz)
{
    for (size_t i = 1; i < count; i++) {
        double steps = (time_s[i] - time_s[0]) * rate_hz;
        if (!(fabs(steps - rint(steps)) <= GRID_TOLERANCE_STEPS))
            return false;
    }
    return true;
}

struct uneven_pace uneven_pace_of(const struct uneven_samples *samples, double signal_rate_hz)
{
    const double *time_s = samples->time_s;
    size_t count = samples->values.count;
    double span_s = uneven_span_s(samples), usual_s = usual_step_s(time_s, count);
    if (!(span_s > 0))
        return (struct uneven_pace){signal_rate_hz, false, signal_rate_hz};

    /* A slow channel may have a coarser grid than the signal's, or one of its own. */
    double own_rate_hz = usual_s > 0 ? rint(span_s / usual_s) / span_s : 0;
    if (own_rate_hz > 0 && fabs(own_rate_hz - signal_rate_hz) * span_s > 0.5 && is_on_grid(time_s, count, own_rate_hz))
        return (struct uneven_pace){own_rate_hz, true, own_rate_hz};
    if (is_on_grid(time_s, count, signal_rate_hz))
        return (struct uneven_pace){signal_rate_hz, true, signal_rate_hz};
    double mean_rate_hz = (double)(count - 1) / span_s;
    return (struct uneven_pace){mean_rate_hz, false, fmax(mean_rate_hz, own_rate_hz)};
}
