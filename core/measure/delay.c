/* The phase of each bin votes for a delay, with a weight that grows with the bin's coherence. An inverse transform
 * counts the votes for every whole lag, and Newton's method climbs from the best to the top between samples. */
#include "core/measure/delay.h"

#include "core/fft/fft.h"

#include <math.h>

#define FALSE_ALARM 1e-4 /* the chance that unrelated channels are given a delay */

/* A lag whose correlation is this near the best is as good: the samples may have missed its top. */
#define RIVAL_HEIGHT 0.8

#define MAX_NEWTON_STEPS 8
#define SETTLED_SAMPLES 1e-4 /* the step after one this small would be about its cube */

/* A window that ends above this weight has a step there, and leaks further. */
#define SMOOTH_EDGE_WEIGHT 1e-3

struct votes {
    const struct segmenting *segmenting;
    struct index_range band;
    double *re, *im; /* for each bin: its phase, at the length of its weight */
    double square_sum, best_coherence;
};

static double bins_per_cycle(const struct segmenting *segmenting)
{
    return (double)segmenting->axis.nfft / (double)segmenting->window->length;
}

/* Overlapping segments repeat each other; up to half a segment apart, a taper keeps them nearly independent. */
static double independent_segments(const struct segmenting *segmenting)
{
    double steps = 2 * (double)segmenting->hop / (double)segmenting->window->length;
    double tapered = segmenting->window->square_sum < 0.5 * (double)segmenting->window->length ? 0.9 : 0.6;
    return 1 + (double)(segmenting->count - 1) * fmin(1, steps * tapered);
}

/* Raises each bin of `ceiling` to what a stronger bin on one side of it could leak into it. Leakage is coherent, but
 * has the phase of its source, and so would vote for no delay at all. */
static void spread_leakage(const struct segmenting *segmenting, double *ceiling, ptrdiff_t step)
{
    size_t bins = axis_bin_count(&segmenting->axis);
    bool is_smooth = segmenting->window->weights[0] < SMOOTH_EDGE_WEIGHT;
    double cycles_per_bin = 1 / bins_per_cycle(segmenting);
    double source = 0;
    double distance = 1;
    double *bin = step > 0 ? ceiling : ceiling + bins - 1;
    for (size_t i = 0; i < bins; i++) {
        distance += cycles_per_bin;
        double fall = distance * distance;
        fall *= is_smooth ? fall : 1;
        double *here = bin + (ptrdiff_t)i * step;
        if (*here * fall >= source) {
            source = *here;
            distance = 1;
        } else {
            *here = source / fall;
        }
    }
}

static void cast_votes(const struct cross_spectra *spectra, struct votes *votes)
{
    const struct segmenting *segmenting = votes->segmenting;
    size_t bins = axis_bin_count(&segmenting->axis);
    double *ceiling = votes->re;
    for (size_t bin = 0; bin < bins; bin++)
        ceiling[bin] = cross_magnitude(spectra, bin);
    spread_leakage(segmenting, ceiling, 1);
    spread_leakage(segmenting, ceiling, -1);

    /* The most likely delay weighs by c / (1 - c) for a coherence c. Few segments often give a high c by chance, so
     * the weight is capped by their number, and one more factor of c hushes the bins that hold nothing else. */
    double chance = 1 / independent_segments(segmenting);
    for (size_t bin = 0; bin < bins; bin++) {
        bool has_vote = bin - votes->band.first < votes->band.count && axis_is_folded(&segmenting->axis, bin);
        double coherence = has_vote ? cross_coherence(spectra, bin) : 0;
        double scale = coherence > 0 ? coherence * coherence / ((1 - coherence + chance) * ceiling[bin]) : 0;
        votes->re[bin] = spectra->re[bin] * scale;
        votes->im[bin] = spectra->im[bin] * scale;
        votes->square_sum += votes->re[bin] * votes->re[bin] + votes->im[bin] * votes->im[bin];
        votes->best_coherence = coherence > votes->best_coherence ? coherence : votes->best_coherence;
    }
}

/* Whether many bins agree on a lag, or one is coherent, beyond what chance does. */
static bool are_related(const struct votes *votes, double correlation)
{
    const struct segmenting *segmenting = votes->segmenting;
    double surprise = log((double)votes->band.count / FALSE_ALARM);

    /* With random phases the correlation is Gaussian. A taper ties neighbouring bins together, which gathers its
     * variance at short lags, by up to this factor. */
    const double tied_bins = 3;
    double variance = 2 * votes->square_sum * tied_bins * bins_per_cycle(segmenting);
    bool bins_agree = correlation * correlation > 2 * surprise * variance;

    /* By chance, K segments pass a coherence c with the probability (1 - c)^(K - 1). */
    bool bin_is_coherent = -log1p(-votes->best_coherence) * (independent_segments(segmenting) - 1) > surprise;
    return bins_agree || bin_is_coherent;
}

struct lag_choice {
    ptrdiff_t lag;
    double height; /* negative if the channel is upside down */
    bool has_rival;
};

static double correlation_at(const double *correlation, ptrdiff_t count, ptrdiff_t lag)
{
    return correlation[lag < 0 ? lag + count : lag >= count ? lag - count : lag];
}

/* Of the tops that reach `height`, which gives the sign too, the one nearest to 0. `found` counts up to two. */
static ptrdiff_t nearest_top(const double *correlation, ptrdiff_t count, double height, int *found)
{
    ptrdiff_t nearest = 0;
    *found = 0;
    for (ptrdiff_t i = 0; i < count && *found < 2; i++) {
        ptrdiff_t lag = i % 2 ? (i + 1) / 2 : -i / 2;
        double here = correlation_at(correlation, count, lag) * height;
        bool is_top = here >= height * height && here > correlation_at(correlation, count, lag - 1) * height &&
                      here >= correlation_at(correlation, count, lag + 1) * height;
        if (is_top && (*found)++ == 0)
            nearest = lag;
    }
    return nearest;
}

static struct lag_choice choose_lag(const double *correlation, ptrdiff_t count)
{
    double highest = 0;
    double lowest = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        highest = correlation[i] > highest ? correlation[i] : highest;
        lowest = correlation[i] < lowest ? correlation[i] : lowest;
    }
    /* A narrow band has troughs nearly as deep as its crests are high, so the right way up wins a close contest. */
    double best = highest >= -lowest * RIVAL_HEIGHT ? highest : lowest;
    int found;
    ptrdiff_t nearest = nearest_top(correlation, count, best * RIVAL_HEIGHT, &found);
    return (struct lag_choice){nearest, best, found > 1};
}

/* The step from `lag` to where the correlation is level, by its first two derivatives there. */
static double newton_step(const struct votes *votes, double lag)
{
    double rad_per_bin = 2 * M_PI / (double)votes->segmenting->axis.nfft;
    double step_re = cos(rad_per_bin * lag);
    double step_im = sin(rad_per_bin * lag);
    double turn_re = cos(rad_per_bin * lag * (double)votes->band.first);
    double turn_im = sin(rad_per_bin * lag * (double)votes->band.first);
    double slope = 0;
    double curvature = 0;
    for (size_t bin = votes->band.first; bin < votes->band.first + votes->band.count; bin++) {
        double rad = rad_per_bin * (double)bin;
        slope += rad * (votes->re[bin] * turn_im + votes->im[bin] * turn_re);
        curvature += rad * rad * (votes->re[bin] * turn_re - votes->im[bin] * turn_im);
        double next_re = turn_re * step_re - turn_im * step_im;
        turn_im = turn_re * step_im + turn_im * step_re;
        turn_re = next_re;
    }
    return curvature != 0 ? -slope / curvature : 0;
}

static double refine_lag(const struct votes *votes, double whole_lag)
{
    double lag = whole_lag;
    for (int i = 0; i < MAX_NEWTON_STEPS; i++) {
        double step = fmax(-0.5, fmin(0.5, newton_step(votes, lag)));
        lag = fmax(whole_lag - 1, fmin(whole_lag + 1, lag + step));
        if (fabs(step) < SETTLED_SAMPLES)
            break;
    }
    return lag;
}

/* How well the changes from sample to sample match at a lag. Changes, since offsets and drifts match at any. */
static double match_at(struct cross_input reference, struct cross_input other, ptrdiff_t lag)
{
    size_t shift = (size_t)(lag < 0 ? -lag : lag);
    if (shift >= reference.samples.count)
        return 0;
    const double *x = reference.samples.re + (lag < 0 ? shift : 0);
    const double *y = other.samples.re + (lag < 0 ? 0 : shift);
    double sum = 0;
    for (size_t i = 1; i < reference.samples.count - shift; i++)
        sum += (x[i] * reference.gain - x[i - 1] * reference.gain) * (y[i] * other.gain - y[i - 1] * other.gain);
    return fabs(sum);
}

/* A transform cannot tell a lag from one that is its length further back. For long lags, the samples decide. */
static double unwrapping(const struct segmenting *segmenting, struct cross_input reference, struct cross_input other,
                         ptrdiff_t lag)
{
    ptrdiff_t turn = lag > 0 ? -(ptrdiff_t)segmenting->axis.nfft : (ptrdiff_t)segmenting->axis.nfft;
    const double shared_by_segments = 0.05; /* segments that share less than this show no delay */
    if (fabs((double)(lag + turn)) > (1 - shared_by_segments) * (double)segmenting->window->length)
        return 0;
    return match_at(reference, other, lag + turn) > 2 * match_at(reference, other, lag) ? (double)turn : 0;
}

bool delay_estimate(struct arena *arena, const struct cross *cross, struct cross_input reference,
                    struct cross_input other, struct index_range band, struct delay *delay)
{
    const struct pipeline *pipeline = &cross->pipeline;
    const struct segmenting *segmenting = &pipeline->segmenting;
    double *correlation = arena_alloc(arena, segmenting->axis.nfft, sizeof *correlation);
    if (!correlation)
        return false;
    struct votes votes = {.segmenting = segmenting, .band = band, .re = pipeline->out_re, .im = pipeline->out_im};
    cast_votes(&cross->spectra, &votes);
    fft_inverse_real(pipeline->plan, votes.re, votes.im, correlation, pipeline->scratch);
    struct lag_choice choice = choose_lag(correlation, (ptrdiff_t)segmenting->axis.nfft);
    arena_free(arena, correlation);

    *delay = (struct delay){.kind = DELAY_UNRELATED};
    if (choice.height != 0 && are_related(&votes, choice.height)) {
        delay->kind = choice.has_rival ? DELAY_REPEATING : DELAY_CLEAR;
        delay->samples = refine_lag(&votes, (double)choice.lag);
        delay->samples += choice.has_rival ? 0 : unwrapping(segmenting, reference, other, choice.lag);
    }
    return true;
}
