#include "core/uneven/tone_fit.h"

#include "core/base/common.h"

#define BLOCK 256

/* A step stays on the lobe that it starts on. A tone keeps clear of 0 Hz, where it would be the constant. */
#define MAX_STEP_CYCLES 0.2
#define MAX_STEP_SHARE 0.3
#define MIN_CYCLES 0.125

/* The part of a tone that has under this share of its power at the samples is not fitted, as noise would blow it up.
 * Under a cycle, a tone stands for a curved trend and its amplitude is of no interest. */
#define LEAST_SHARE 2e-3
#define LEAST_SHARE_OF_TREND 1e-10
#define LEAST_SHARE_OF_CHANGE 1e-7 /* for a change of frequency, which short visits far apart say little about */

/* What can change in a tone: its amplitude along its phase and across it, and its frequency. */
enum change {
    CHANGE_ALONG,
    CHANGE_ACROSS,
    CHANGE_FREQUENCY,
    CHANGE_COUNT
};

#define MAX_UNKNOWNS (CHANGE_COUNT * TONE_FIT_MAX_TONES)

/* amplitude * (column + i * the next column) */
struct curve {
    size_t column;
    struct pair amplitude;
};

/* Normal equations, with their right-hand side in the last row and column. Solving for an unknown exchanges it with its
 * equation (the sweep operator), which leaves its solution in the last column and minus the inverse in the rest. */
struct equations {
    size_t count;
    double at[MAX_UNKNOWNS + 1][MAX_UNKNOWNS + 1];
    bool is_solved[MAX_UNKNOWNS];
};

static struct pair real_part(struct pair amplitude)
{
    return (struct pair){amplitude.a, -amplitude.b};
}

static struct pair imaginary_part(struct pair amplitude)
{
    return (struct pair){amplitude.b, amplitude.a};
}

static struct pair two_from(const double *row, size_t column)
{
    return (struct pair){row[column], row[column + 1]};
}

static double part_product(const struct gram *gram, size_t row, struct pair x, size_t column, struct pair y)
{
    return x.a * pair_dot(two_from(gram->at[row], column), y) + x.b * pair_dot(two_from(gram->at[row + 1], column), y);
}

static double product(const struct gram *gram, struct curve x, struct curve y)
{
    double sum = part_product(gram, x.column, real_part(x.amplitude), y.column, real_part(y.amplitude));
    if (gram->part_count == 2)
        sum += part_product(gram, x.column, imaginary_part(x.amplitude), y.column, imaginary_part(y.amplitude));
    return sum;
}

static double product_with_residual(const struct gram *gram, struct curve x)
{
    return pair_dot(two_from(gram->at[GRAM_RE], x.column), real_part(x.amplitude)) +
           pair_dot(two_from(gram->at[GRAM_IM], x.column), imaginary_part(x.amplitude));
}

static double least_square_sum(const struct gram *gram, const struct uneven_tone *tones, size_t tone)
{
    return gram->whole[tone] * (fabs(tones[tone].cycles) < 1 ? LEAST_SHARE_OF_TREND : LEAST_SHARE);
}

/* Of a new tone on its own. */
static struct pair first_amplitude(const struct gram *gram, const struct uneven_tone *tones, size_t tone)
{
    struct curve a = {gram_cosine_of(tone), {1, 0}}, b = {gram_cosine_of(tone), {0, 1}};
    struct symmetric normal = {product(gram, a, a), product(gram, a, b), product(gram, b, b)};
    return symmetric_times(symmetric_pseudo_inverse(normal, least_square_sum(gram, tones, tone)),
                           (struct pair){product_with_residual(gram, a), product_with_residual(gram, b)});
}

/* A change of frequency adds i * time * tone for each radian per span. */
static void set_curves(struct curve *curves, size_t tone, struct pair amplitude)
{
    double size = hypot(amplitude.a, amplitude.b);
    struct pair along = size > 0 ? (struct pair){amplitude.a / size, amplitude.b / size} : (struct pair){1, 0};
    struct pair across = {-along.b, along.a};
    curves[CHANGE_ALONG] = (struct curve){gram_cosine_of(tone), along};
    curves[CHANGE_ACROSS] = (struct curve){gram_cosine_of(tone), across};
    curves[CHANGE_FREQUENCY] = (struct curve){gram_cosine_of(tone) + 2, across};
}

static void set_equations(struct equations *equations, const struct gram *gram, const struct curve *curves,
                          size_t count)
{
    *equations = (struct equations){.count = count};
    for (size_t j = 0; j < count; j++) {
        for (size_t k = 0; k < count; k++)
            equations->at[j][k] = product(gram, curves[j], curves[k]);
        equations->at[j][count] = equations->at[count][j] = product_with_residual(gram, curves[j]);
    }
}

/* Leaves the unknown at 0 if less than `least` of its curve is unlike those solved for so far. */
static void solve_for(struct equations *equations, size_t unknown, double least)
{
    double pivot = equations->at[unknown][unknown];
    if (!(pivot > least))
        return;
    for (size_t j = 0; j <= equations->count; j++)
        for (size_t k = 0; j != unknown && k <= equations->count; k++)
            if (k != unknown)
                equations->at[j][k] -= equations->at[j][unknown] / pivot * equations->at[unknown][k];
    for (size_t j = 0; j <= equations->count; j++)
        equations->at[j][unknown] = equations->at[unknown][j] = equations->at[j][unknown] / pivot;
    equations->at[unknown][unknown] = -1 / pivot;
    equations->is_solved[unknown] = true;
}

static double solution(const struct equations *equations, size_t unknown)
{
    return equations->is_solved[unknown] ? equations->at[unknown][equations->count] : 0;
}

/* How much worse the fit would be without the tone, if the others made up for it as well as they can. */
static double own_square_sum(const struct equations *solved, size_t tone, struct pair amplitude)
{
    size_t first = CHANGE_COUNT * tone;
    struct equations own = {.count = CHANGE_COUNT};
    for (size_t j = 0; j < CHANGE_COUNT; j++)
        for (size_t k = 0; k < CHANGE_COUNT; k++)
            own.at[j][k] =
                solved->is_solved[first + j] && solved->is_solved[first + k] ? -solved->at[first + j][first + k] : 0;
    for (size_t j = 0; j < CHANGE_COUNT; j++)
        solve_for(&own, j, 0);
    struct symmetric normal = {-own.at[CHANGE_ALONG][CHANGE_ALONG], -own.at[CHANGE_ALONG][CHANGE_ACROSS],
                               -own.at[CHANGE_ACROSS][CHANGE_ACROSS]};
    return fmax(0, pair_dot(amplitude, symmetric_times(normal, amplitude)));
}

static double stepped_cycles(double cycles, double step)
{
    double most = fmin(MAX_STEP_CYCLES, MAX_STEP_SHARE * fabs(cycles));
    return copysign(fmax(fabs(cycles + fmax(-most, fmin(step, most))), MIN_CYCLES), cycles);
}

/* The equations of some tones, whose unknowns are the changes to what was taken out. */
struct step {
    struct curve curves[MAX_UNKNOWNS];
    double sizes[TONE_FIT_MAX_TONES]; /* as they are at first; a new tone's is a guess */
    struct equations amplitudes;      /* solved for those alone */
    struct equations all;
};

static void solve(struct step *step, const struct gram *gram, const struct uneven_tone *tones, size_t count,
                  bool moves_frequencies)
{
    for (size_t i = 0; i < count; i++) {
        struct pair amplitude = uneven_tone_size(tones[i]) > 0 ? tones[i].amplitude : first_amplitude(gram, tones, i);
        step->sizes[i] = hypot(amplitude.a, amplitude.b);
        set_curves(step->curves + CHANGE_COUNT * i, i, amplitude);
    }
    set_equations(&step->amplitudes, gram, step->curves, CHANGE_COUNT * count);
    for (size_t i = 0; i < count; i++) {
        solve_for(&step->amplitudes, CHANGE_COUNT * i + CHANGE_ALONG, least_square_sum(gram, tones, i));
        solve_for(&step->amplitudes, CHANGE_COUNT * i + CHANGE_ACROSS, least_square_sum(gram, tones, i));
    }
    step->all = step->amplitudes;
    for (size_t i = 0; moves_frequencies && i < count; i++)
        if (step->sizes[i] > 0)
            solve_for(&step->all, CHANGE_COUNT * i + CHANGE_FREQUENCY,
                      fmin(least_square_sum(gram, tones, i), LEAST_SHARE_OF_CHANGE * gram->whole[i]));
}

/* The change to an amplitude that goes with the changes of frequency that were made, which may be cut short. */
static double amplitude_change(const struct step *step, size_t unknown, const double *turns, size_t count)
{
    double change = solution(&step->amplitudes, unknown);
    for (size_t i = 0; step->amplitudes.is_solved[unknown] && i < count; i++)
        change -= step->amplitudes.at[unknown][CHANGE_COUNT * i + CHANGE_FREQUENCY] * turns[i];
    return change;
}

void tone_fit_step(const struct residual *residual, const struct whitener *whitener, struct uneven_tone *tones,
                   size_t count, bool moves_frequencies)
{
    double cycles[TONE_FIT_MAX_TONES] = {0}, turns[TONE_FIT_MAX_TONES];
    for (size_t i = 0; i < count; i++)
        cycles[i] = tones[i].cycles;
    struct gram gram;
    gram_sum(&gram, residual, whitener, cycles, count);
    struct step step;
    solve(&step, &gram, tones, count, moves_frequencies);

    for (size_t i = 0; i < count; i++) {
        double per_cycle = 2 * M_PI * step.sizes[i], wanted = solution(&step.all, CHANGE_COUNT * i + CHANGE_FREQUENCY);
        tones[i].cycles = stepped_cycles(cycles[i], per_cycle > 0 ? wanted / per_cycle : 0);
        turns[i] = (tones[i].cycles - cycles[i]) * per_cycle;
    }
    for (size_t i = 0; i < count; i++) {
        size_t first = CHANGE_COUNT * i;
        double size = uneven_tone_size(tones[i]);
        struct pair unmoved = {size + solution(&step.amplitudes, first + CHANGE_ALONG),
                               solution(&step.amplitudes, first + CHANGE_ACROSS)};
        tones[i].power = own_square_sum(&step.all, i, unmoved) * (double)residual->part_count / 2;

        struct pair moved = {size + amplitude_change(&step, first + CHANGE_ALONG, turns, count),
                             amplitude_change(&step, first + CHANGE_ACROSS, turns, count)};
        struct pair along = step.curves[first + CHANGE_ALONG].amplitude;
        tones[i].amplitude = (struct pair){pair_dot(real_part(along), moved), pair_dot(imaginary_part(along), moved)};
    }
}

void tone_fit_add(struct residual *residual, struct uneven_tone tone, double factor)
{
    _Alignas(ARENA_ALIGNMENT) double cosines[BLOCK], sines[BLOCK];
    for (size_t first = 0; first < residual->count; first += BLOCK) {
        size_t count = min_size(BLOCK, residual->count - first);
        residual->loops->cos_sin(residual->time + first, count, tone.cycles, cosines, sines);
        for (size_t part = 0; part < residual->part_count; part++) {
            struct pair shares = part == 0 ? real_part(tone.amplitude) : imaginary_part(tone.amplitude);
            residual->loops->add_scaled(cosines, count, factor * shares.a, residual->parts[part] + first);
            residual->loops->add_scaled(sines, count, factor * shares.b, residual->parts[part] + first);
        }
    }
}
