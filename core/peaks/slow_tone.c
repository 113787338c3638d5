#include "core/peaks/slow_tone.h"

#include "core/base/common.h"
#include "core/fft/fft.h"

#include <math.h>
#include <string.h>

#define MIN_POINTS 6 /* a level, a slope and a sine's three figures leave nothing to judge by in fewer */

/* Less than this is an arc, which any curved trend fits. From the upper limit on, the spectrum does well enough. */
#define MIN_CYCLES 0.85
#define MAX_CYCLES 6.5

#define SCAN_STEP 0.125 /* cycles: well within the width of a fit's optimum, which is about 1 */
#define SCAN_LENGTH 2048
#define REFINING_ROUNDS 4

/* The slow bins have to be this many times the next ones before a fit is worth its time. */
#define NOTABLE_RISE 8.0

/* What the outline's arithmetic and the fit's tolerance leave of a perfect fit, as a share of the variance. */
#define LEAST_MISFIT 1e-11

struct fit {
    double cycles; /* in the outline */
    double cosine, sine;
    double explained; /* variance */
};

/* Points with their mean, and perhaps their slope, taken out. */
struct points {
    double values[OUTLINE_MAX_POINTS];
    size_t count;
    bool with_slope;
    double variance;
};

/* Least squares. Time is 0 in the middle, so the even cosine only meets the mean, and the odd sine only the slope. */
static struct fit fit_at(const struct points *points, double cycles)
{
    double n = (double)points->count, turn = 2 * M_PI * cycles / n;
    double turn_cos = cos(turn), turn_sin = sin(turn);
    double time = (n - 1) / 2, c = cos(turn * time), s = sin(turn * time);
    double c_sum = 0, cc = 0, cx = 0, st = 0, sx = 0;
    for (size_t early = 0, late = points->count - 1; early < late; early++, late--) {
        c_sum += 2 * c;
        cc += 2 * c * c;
        st += 2 * s * time;
        cx += c * (points->values[late] + points->values[early]);
        sx += s * (points->values[late] - points->values[early]);
        double next_c = c * turn_cos + s * turn_sin;
        s = s * turn_cos - c * turn_sin;
        c = next_c;
        time -= 1;
    }
    if (points->count % 2) {
        c_sum += 1;
        cc += 1;
        cx += points->values[points->count / 2];
    }
    double ss = n - cc - (points->with_slope ? st * st / (n * (n * n - 1) / 12) : 0);
    cc -= c_sum * c_sum / n;
    if (fmin(cc, ss) < 1e-6 * n)
        return (struct fit){.cycles = cycles};
    return (struct fit){cycles, cx / cc, sx / ss, (cx * cx / cc + sx * sx / ss) / n};
}

/* Parabolas through three fits, each time a tenth as far apart. */
static struct fit refine(const struct points *points, struct fit best)
{
    for (int round = 0; round < REFINING_ROUNDS; round++) {
        double step = SCAN_STEP * pow(0.1, round);
        double below = fit_at(points, best.cycles - step).explained;
        double above = fit_at(points, best.cycles + step).explained;
        double bend = 2 * best.explained - below - above;
        if (!(bend > 0))
            break;
        best = fit_at(points, best.cycles + step * fmax(-1, fmin((above - below) / (2 * bend), 1)));
    }
    return best;
}

/* Climbs from `cycles` to the best fit. */
static struct fit fit_near(const struct points *points, double cycles)
{
    struct fit best = fit_at(points, cycles);
    for (int direction = -1; direction <= 1; direction += 2) {
        while (best.cycles > MIN_CYCLES - SCAN_STEP || direction > 0) {
            struct fit next = fit_at(points, best.cycles + direction * SCAN_STEP);
            if (next.explained <= best.explained || next.cycles > MAX_CYCLES + 1)
                break;
            best = next;
        }
    }
    return best.cycles > MIN_CYCLES - SCAN_STEP ? refine(points, best) : best;
}

/* The squared amplitude at each of SCAN_LENGTH / 2 + 1 frequencies, with no window. Lives in `arena`. */
static double *scan(struct arena *arena, enum cpu_level level, const struct points *points)
{
    const size_t bins = SCAN_LENGTH / 2 + 1;
    const struct fft_plan *plan = fft_plan_get(arena, SCAN_LENGTH, FFT_REAL, level);
    size_t scratch_count = plan ? fft_scratch_count(plan) : 0;
    double *scratch = plan ? arena_alloc(arena, scratch_count + SCAN_LENGTH + bins, sizeof *scratch) : NULL;
    double *power = arena_alloc(arena, bins, sizeof *power);
    if (!scratch || !power)
        return NULL;
    double *padded = scratch + scratch_count, *im = padded + SCAN_LENGTH;
    memset(mempcpy(padded, points->values, points->count * sizeof *padded), 0,
           (SCAN_LENGTH - points->count) * sizeof *padded);
    fft_forward_real(plan, padded, power, im, scratch);
    double scale = 4 / (double)(points->count * points->count);
    for (size_t i = 0; i < bins; i++)
        power[i] = (power[i] * power[i] + im[i] * im[i]) * scale;
    arena_free(arena, scratch);
    return power;
}

static double highest_cycles(const struct points *points)
{
    return fmin(MAX_CYCLES, (double)points->count / 2 - 0.5);
}

/* Where the slow part of the scan is highest; 0 if it does not rise above the rest. */
static double first_guess(const struct points *points, const double *power)
{
    double step = (double)points->count / SCAN_LENGTH;
    size_t first = (size_t)ceil(MIN_CYCLES / step), end = (size_t)(highest_cycles(points) / step), best = first;
    for (size_t i = first; i < end; i++)
        best = power[i] > power[best] ? i : best;
    size_t rest_end = min_size(4 * end, SCAN_LENGTH / 2);
    double rest_sum = 0;
    for (size_t i = end; i < rest_end; i++)
        rest_sum += power[i];
    /* Harmonics raise the rest, but then the tone holds a good part of the variance. */
    bool is_notable =
        power[best] * (double)(rest_end - end) >= NOTABLE_RISE * rest_sum || power[best] / 2 > points->variance / 8;
    return is_notable ? (double)best * step : 0;
}

static double variance_of(const struct points *points)
{
    double sum = 0;
    for (size_t i = 0; i < points->count; i++)
        sum += points->values[i] * points->values[i];
    return sum / (double)points->count;
}

static void subtract(struct points *points, struct fit fit)
{
    double n = (double)points->count, mean = 0;
    for (size_t i = 0; i < points->count; i++) {
        double angle = 2 * M_PI * fit.cycles * ((double)i - (n - 1) / 2) / n;
        points->values[i] -= fit.cosine * cos(angle) + fit.sine * sin(angle);
        mean += points->values[i] / n;
    }
    for (size_t i = 0; i < points->count; i++)
        points->values[i] -= mean;
    if (points->with_slope)
        outline_remove_line(points->values, points->count);
}

/* Against the noise of what the fit leaves. That has no lobes to hide it. */
static bool judge(struct arena *arena, enum cpu_level level, const struct points *rest, struct fit fit,
                  double false_alarm, struct significance *verdict)
{
    double *power = scan(arena, level, rest);
    if (!power)
        return false;
    struct powers powers = {power,
                            SCAN_LENGTH / 2 + 1,
                            .step = (double)rest->count / SCAN_LENGTH,
                            .lobe_width = 1,
                            .noise_width = 1,
                            .averages = 1,
                            .least_noise = LEAST_MISFIT * rest->variance,
                            .loops = loops_for(level)};
    double top = 2 * fit.explained;
    *verdict = significance_of(&powers, (struct candidate){fit.cycles / powers.step, top, top}, false_alarm);
    /* In a very short signal the tone has no neighbours, but an exact fit speaks for itself. */
    if (rest->variance - fit.explained < LEAST_MISFIT * rest->variance)
        *verdict = (struct significance){significance_decibels(top, powers.least_noise), .is_significant = true};
    arena_free(arena, power);
    return true;
}

/* How much the points differ from themselves one period later, as a share of their variance. */
static double mismatch(const struct points *points, double period)
{
    size_t whole = (size_t)period, count = points->count - whole - 1;
    double part = period - (double)whole, sum = 0, square_sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double *later = points->values + i + whole;
        double change = later[0] + part * (later[1] - later[0]) - points->values[i];
        sum += change;
        square_sum += change * change;
    }
    double drift = points->with_slope ? sum / (double)count : 0; /* a waveform of its own tilts the fitted line */
    return (square_sum / (double)count - drift * drift) / (2 * points->variance);
}

/* A square wave is far from a sine, and its harmonics fall as a random walk's bins do. But it repeats. Returns its
 * mismatch and corrects `cycles`, or returns 0. */
static double find_repeat(const struct points *points, double *cycles)
{
    const double least_cycles = 1.7, least_period = 8;
    const int tries_a_side = 12;
    double n = (double)points->count, guess = n / *cycles;
    if (*cycles < least_cycles || guess < least_period)
        return 0;
    /* Harmonics pull a sine's fit aside by up to about a quarter of a cycle. */
    double best = INFINITY, best_period = guess, reach = guess * 0.3 / *cycles;
    for (int round = 0; round < 2; round++) {
        double centre = best_period;
        for (int i = -tries_a_side; i <= tries_a_side; i++) {
            double period = centre + reach * i / tries_a_side, share = mismatch(points, period);
            best_period = share < best ? period : best_period;
            best = fmin(best, share);
        }
        reach /= tries_a_side;
    }
    /* Random walks come this close about once in a thousand. The more cycles, the less they can. */
    double limit = fmin(0.035 * (*cycles - 1) * (*cycles - 1), 0.25);
    if (best > limit)
        return 0;
    *cycles = n / best_period;
    return fmax(best, LEAST_MISFIT);
}

static void describe(const struct signal_outline *outline, const struct points *points, struct fit fit,
                     struct slow_tone *tone)
{
    double n = (double)points->count, block = (double)outline->block;
    double half_turn = M_PI * fit.cycles / n;
    double kept_by_block_means = sin(half_turn) / (block * sin(half_turn / block));
    tone->share = fit.explained / points->variance;
    double cycles = fit.cycles, unrepeated = find_repeat(points, &cycles);
    tone->cycles = (tone->share > NEARLY_A_SINE ? fit.cycles : cycles) * (double)outline->sample_count / (n * block);
    tone->amplitude = hypot(fit.cosine, fit.sine) / kept_by_block_means;
    tone->repeat_noise = 4 * unrepeated * points->variance / n;
    if (!tone->significance.is_significant && unrepeated == 0)
        tone->cycles = 0;
}

bool slow_tone_find(struct arena *arena, enum cpu_level level, const struct signal_outline *outline, bool with_slope,
                    double false_alarm, struct slow_tone *tone)
{
    struct points points = {.count = outline->count, .with_slope = with_slope}, rest = points;
    memcpy(points.values, outline->means, points.count * sizeof *points.values);
    memcpy(rest.values, outline->means, points.count * sizeof *points.values);
    *tone =
        (struct slow_tone){.trend_variance = outline_remove_line((with_slope ? &points : &rest)->values, rest.count)};
    points.variance = variance_of(&points);
    if (points.count < MIN_POINTS || outline->variance == 0 || points.variance <= LEAST_MISFIT * outline->variance)
        return true;

    double *power = scan(arena, level, &points);
    if (!power)
        return false;
    double guess = first_guess(&points, power);
    arena_free(arena, power);
    struct fit fit = guess > 0 ? fit_near(&points, guess) : (struct fit){0};
    tone->slowest_share = fit.cycles < 2 ? fit.explained / outline->variance : 0;
    if (fit.cycles < MIN_CYCLES || fit.cycles > highest_cycles(&points) || fit.explained == 0)
        return true;

    rest = points;
    subtract(&rest, fit);
    /* The spectrum has its own try at these bins, so this one gets a part of the false alarms. */
    if (!judge(arena, level, &rest, fit, false_alarm / 2, &tone->significance))
        return false;
    describe(outline, &points, fit, tone);
    if (tone->cycles > 0 && !with_slope)
        tone->trend_variance = outline_remove_line(rest.values, rest.count);
    return true;
}
