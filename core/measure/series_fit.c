/* At a given frequency the terms follow from linear equations, whose matrix is Toeplitz: its entries depend only on the
 * difference of two orders. The frequency is then moved by Gauss-Newton steps, until the noise hides the next. */
#include "core/measure/series_fit.h"

#include "core/base/common.h"
#include "core/spectrum/loops.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define BLOCK 512 /* samples at a time: their phasors stay in the first-level cache through all orders */

/* A periodic signal settles in three or four rounds. Noise may never, so a long record gets no more than that. */
#define MAX_ROUNDS 12
#define ASSURED_ROUNDS 4
#define AMPLE_WORK 1e9 /* samples x orders x rounds: about a second */

#define MAX_STEP_CYCLES 0.25 /* of the strongest harmonic, whose lobe is two cycles wide */

/* A step is not worth taking if it would remove less than this share of one sample's noise, or only rounding. */
#define SETTLED_NOISE_SHARE 1e-3
#define SETTLED_POWER 1e-28

/* Gaps can make an order look like a mixture of the others, which multiplies the noise in it. Past this factor in
 * power it is left out; the orders between are then worse by about as much again. */
#define MAX_NOISE_GROWTH 4
#define LEAST_INDEPENDENCE 1e-9 /* keeps the recursion finite where two orders are the same */

struct phasors {
    double re[BLOCK], im[BLOCK];
};

struct fitter {
    const struct series_data *data;
    const struct loops *loops;
    struct series *series;
    double complex *gram, *projections; /* for orders 0 to 2 * orders, and 0 to orders */
    double complex *forward, *solution; /* 2 * orders + 1 each, for the solver */
    double complex *derivative;         /* the terms of the series' derivative */
    struct phasors steps;               /* for even samples: of each sample in a block, from its first */
    struct phasors turn, work;
};

/* Weighted sums over the samples. `change` is how the series would change with its frequency. */
struct misfit {
    double residual_squared, residual_change, change_squared, residual_time, time_squared, weight;
};

static double time_at(const struct series_data *data, size_t index)
{
    return data->times ? data->times[index] : (double)index / (double)data->count - 0.5;
}

static double complex phasor(double cycles)
{
    return cexp(2 * M_PI * I * (cycles - round(cycles)));
}

static void set_phasor(struct phasors *phasors, size_t index, double complex value)
{
    phasors->re[index] = creal(value);
    phasors->im[index] = cimag(value);
}

/* values = (values + addend) * turn. Returns their sum. */
static double complex rotate(const struct fitter *fitter, struct phasors *values, const struct phasors *turn,
                             size_t count, double complex addend)
{
    struct loops_complex sum = fitter->loops->rotate(values->re, values->im, turn->re, turn->im, count,
                                                     (struct loops_complex){creal(addend), cimag(addend)});
    return sum.re + I * sum.im;
}

/* The fundamental's phasor at each sample of a block. */
static void load_turn(struct fitter *fitter, size_t first, size_t count)
{
    const struct series_data *data = fitter->data;
    double cycles = fitter->series->cycles;
    if (data->times) {
        for (size_t i = 0; i < count; i++)
            set_phasor(&fitter->turn, i, phasor(cycles * data->times[first + i]));
        return;
    }
    for (size_t i = 0; first == 0 && i < count; i++)
        set_phasor(&fitter->steps, i, phasor(cycles * (double)i / (double)data->count));
    memset(&fitter->turn, 0, sizeof fitter->turn);
    rotate(fitter, &fitter->turn, &fitter->steps, count, phasor(cycles * time_at(data, first)));
}

/* Adds the sum of work.re * turn^m to sums[m], for each m up to `orders`. */
static void project(struct fitter *fitter, size_t count, size_t orders, double complex *sums)
{
    memset(fitter->work.im, 0, sizeof fitter->work.im);
    sums[0] += fitter->loops->sum(fitter->work.re, count, &(struct reading){.gain = 1});
    for (size_t order = 1; order <= orders; order++)
        sums[order] += rotate(fitter, &fitter->work, &fitter->turn, count, 0);
}

/* Leaves half the value of the series, less its constant term, in work.re. By Horner's rule. */
static void synthesise(struct fitter *fitter, size_t count, const double complex *terms)
{
    memset(&fitter->work, 0, sizeof fitter->work);
    for (size_t order = fitter->series->orders; order > 0; order--)
        rotate(fitter, &fitter->work, &fitter->turn, count, terms[order]);
}

static void gather_equations(struct fitter *fitter)
{
    const struct series_data *data = fitter->data;
    size_t orders = fitter->series->orders;
    double slope = fitter->series->slope;
    memset(fitter->gram, 0, (2 * orders + 1) * sizeof *fitter->gram);
    memset(fitter->projections, 0, (orders + 1) * sizeof *fitter->projections);
    for (size_t first = 0; first < data->count; first += BLOCK) {
        size_t count = min_size(BLOCK, data->count - first);
        load_turn(fitter, first, count);
        memcpy(fitter->work.re, data->taper + first, count * sizeof(double));
        project(fitter, count, 2 * orders, fitter->gram);
        for (size_t i = 0; i < count; i++) {
            double trend = slope != 0 ? slope * time_at(data, first + i) : 0;
            fitter->work.re[i] = data->taper[first + i] * (data->values[first + i] - trend);
        }
        project(fitter, count, orders, fitter->projections);
    }
}

/* Levinson's recursion, in O(orders^2). Row j says that the sum of gram[k - j] terms[k] is conj(projections[j]), where
 * j and k run from -orders. `forward` solves the rows so far for a right side of 1, 0, 0, …; reversed and conjugated,
 * it solves them for …, 0, 0, 1. Returns how many orders the samples can tell apart. */
static size_t solve_equations(struct fitter *fitter)
{
    size_t orders = fitter->series->orders;
    double complex *forward = fitter->forward;
    double complex *solution = fitter->solution;
    forward[0] = 1 / creal(fitter->gram[0]);
    solution[0] = fitter->projections[orders] * forward[0];
    size_t distinct_orders = 1;
    for (size_t row = 1; row <= 2 * orders; row++) {
        double complex overshoot = 0;
        double complex wanted =
            row < orders ? fitter->projections[orders - row] : conj(fitter->projections[row - orders]);
        for (size_t k = 0; k < row; k++) {
            overshoot += conj(fitter->gram[row - k]) * forward[k];
            wanted -= conj(fitter->gram[row - k]) * solution[k];
        }
        double scale = 1 / fmax(1 - creal(overshoot * conj(overshoot)), LEAST_INDEPENDENCE);
        forward[row] = solution[row] = 0;
        for (size_t k = 0; 2 * k <= row; k++) {
            double complex near = forward[k];
            double complex far = forward[row - k];
            forward[k] = scale * (near - overshoot * conj(far));
            forward[row - k] = scale * (far - overshoot * conj(near));
        }
        for (size_t k = 0; k <= row; k++)
            solution[k] += wanted * conj(forward[row - k]);
        if (creal(forward[0] * fitter->gram[0]) <= MAX_NOISE_GROWTH)
            distinct_orders = max_size(1, row / 2);
    }
    for (size_t order = 0; order <= orders; order++) {
        fitter->series->terms[order] = solution[orders + order];
        fitter->derivative[order] = 2 * M_PI * I * (double)order * solution[orders + order];
    }
    return distinct_orders;
}

static struct misfit find_residual(struct fitter *fitter, double *residual)
{
    const struct series_data *data = fitter->data;
    const struct series *series = fitter->series;
    double level = creal(series->terms[0]);
    struct misfit sums = {.weight = creal(fitter->gram[0])};
    for (size_t first = 0; first < data->count; first += BLOCK) {
        size_t count = min_size(BLOCK, data->count - first);
        load_turn(fitter, first, count);
        synthesise(fitter, count, series->terms);
        for (size_t i = 0; i < count; i++)
            residual[first + i] = data->values[first + i] - level - 2 * fitter->work.re[i];
        synthesise(fitter, count, fitter->derivative);
        for (size_t i = 0; i < count; i++) {
            double time = time_at(data, first + i);
            double weight = data->taper[first + i];
            double left = residual[first + i] -= series->slope * time;
            double change = 2 * fitter->work.re[i] * time;
            sums.residual_squared += weight * left * left;
            sums.residual_change += weight * left * change;
            sums.change_squared += weight * change * change;
            sums.residual_time += weight * left * time;
            sums.time_squared += weight * time * time;
        }
    }
    return sums;
}

static size_t strongest_order(const struct series *series)
{
    size_t strongest = 1;
    for (size_t order = 2; order <= series->orders; order++)
        if (cabs(series->terms[order]) > cabs(series->terms[strongest]))
            strongest = order;
    return strongest;
}

/* The terms take up part of any change in frequency, so the true curvature is less than Gauss-Newton assumes. Two
 * rounds measure it, unless noise or a moving slope gives a figure that cannot be right. */
static double curvature_of(struct misfit now, struct misfit before, double last_step)
{
    const double least_share = 0.05;
    double measured = last_step != 0 ? (before.residual_change - now.residual_change) / last_step : 0;
    bool is_credible = measured > least_share * now.change_squared && measured < 2 * now.change_squared;
    return is_credible ? measured : now.change_squared;
}

static void converge(struct fitter *fitter, double *residual)
{
    struct series *series = fitter->series;
    struct misfit before = {0};
    double step = 0;
    double affordable_rounds = AMPLE_WORK / ((double)fitter->data->count * (double)series->orders);
    int last_round = (int)fmax(ASSURED_ROUNDS, fmin(MAX_ROUNDS, affordable_rounds));
    for (int round = 1;; round++) {
        gather_equations(fitter);
        size_t distinct_orders = solve_equations(fitter);
        if (distinct_orders < series->orders) {
            series->orders = distinct_orders;
            solve_equations(fitter);
        }
        struct misfit now = find_residual(fitter, residual);
        step = now.change_squared > 0 ? now.residual_change / curvature_of(now, before, step) : 0;
        double tilt = fitter->data->has_trend ? now.residual_time / now.time_squared : 0;
        double removable = step * now.residual_change + tilt * now.residual_time;
        double negligible =
            SETTLED_NOISE_SHARE * now.residual_squared / (double)fitter->data->count + SETTLED_POWER * now.weight;
        double most = MAX_STEP_CYCLES / (double)strongest_order(series);
        step = fmax(-most, fmin(most, step));
        bool can_move = series->cycles + step != series->cycles || tilt != 0;
        if (round == last_round || !(removable > negligible) || !can_move)
            return;
        series->cycles += step;
        series->slope += tilt;
        before = now;
    }
}

bool series_fit(struct arena *arena, const struct series_data *data, struct series *series, double *residual)
{
    size_t width = 2 * series->orders + 1;
    struct fitter *fitter = arena_alloc(arena, 1, sizeof *fitter);
    double complex *room = arena_alloc(arena, 5 * width, sizeof *room);
    series->terms = arena_alloc(arena, series->orders + 1, sizeof *series->terms);
    if (!fitter || !room || !series->terms)
        return false;
    *fitter = (struct fitter){
        .data = data,
        .loops = loops_for(data->level),
        .series = series,
        .gram = room,
        .projections = room + width,
        .forward = room + 2 * width,
        .solution = room + 3 * width,
        .derivative = room + 4 * width,
    };
    series->slope = 0;
    converge(fitter, residual);
    arena_free(arena, room);
    arena_free(arena, fitter);
    return true;
}
