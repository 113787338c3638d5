#include "core/uneven/pursuit.h"

#include "core/base/common.h"

#define MAX_ROUNDS 24
#define MAX_MAXIMA 256
#define MAX_REFINING_STEPS 12
#define MAX_SWEEPS 12

/* Samples times steps: about a second's work. */
#define STEP_BUDGET_SAMPLES ((size_t)1 << 27)
#define MIN_STEPS 48
#define MAX_STEPS 8192

#define SAMPLES_PER_TONE 6 /* a tone takes three numbers; as many again are left for the noise */

#define MIN_CYCLES_APART 0.5 /* closer than this, two tones are one that changes */

/* An echo can be nearly as high as its tone, and look higher between the search's points. So maxima within this share
 * of the best are fitted too, before one is taken. */
#define RIVAL_SHARE 0.6
#define MAX_RIVALS 6

/* Tones that are 20 dB under a round's first wait for the next, as their maxima may have been its leakage. */
#define ROUND_DEPTH 0.01

/* In a short record the tones themselves are most of the "noise", until they are out. So a maximum that holds this
 * share of the residual is taken on trial, and put back unless one of the next few then stands clear. */
#define TRIAL_SHARE 0.04
#define MAX_ON_TRIAL 6

struct candidate {
    struct tone_fit fit; /* at first, just the maximum */
    double listed_power, noise;
    bool is_fresh; /* fitted since the residual last changed */
};

/* The candidates of one round. */
struct round {
    const struct whitener *whitener;
    double clear_ratio;
    struct candidate candidates[PURSUIT_MAX_TONES];
    size_t count;
};

static size_t most_steps_for(size_t count)
{
    return max_size(MIN_STEPS, min_size(STEP_BUDGET_SAMPLES / count, MAX_STEPS));
}

static size_t value_count(const struct pursuit *pursuit)
{
    return pursuit->residual.count * pursuit->residual.part_count;
}

bool pursuit_has_room(const struct pursuit *pursuit)
{
    return pursuit->steps_left > 0 &&
           pursuit->tone_count < min_size(PURSUIT_MAX_TONES, value_count(pursuit) / SAMPLES_PER_TONE);
}

/* Each tone that was fitted took a little of the noise with it. */
static double noise_at(const struct pursuit *pursuit, const double *power, double cycles)
{
    double kept_share = 1 - 3 * (double)pursuit->tone_count / (double)value_count(pursuit);
    return search_noise_at(&pursuit->search, power, cycles) / kept_share;
}

double pursuit_ratio(const struct pursuit *pursuit, struct tone_fit fit)
{
    return fit.power / noise_at(pursuit, pursuit->whitened, fit.tone.cycles);
}

/* The filter's errors are not quite the tone's best fit. Both must stand clear. */
static bool is_clear_when_whitened(const struct pursuit *pursuit, double cycles)
{
    return search_power_at(&pursuit->search, pursuit->whitened, cycles) >
           pursuit->search.clear_ratio * noise_at(pursuit, pursuit->whitened, cycles);
}

bool pursuit_is_new(const struct pursuit *pursuit, struct uneven_tone tone)
{
    double strongest = 0;
    for (size_t i = 0; i < pursuit->tone_count; i++) {
        struct uneven_tone taken = pursuit->tones[i].tone;
        if (fabs(taken.cycles - tone.cycles) < MIN_CYCLES_APART)
            return false;
        strongest = fmax(strongest, uneven_tone_size(taken));
    }
    return uneven_tone_size(tone) > fmax(rounding_floor(&pursuit->rounding, strongest), pursuit->unsettled);
}

struct tone_fit pursuit_refine(struct pursuit *pursuit, const struct whitener *whitener, double cycles, int most_steps)
{
    const double close_cycles = 0.01; /* the error after such a step is about its square */
    for (;;) {
        struct tone_fit fit = tone_fit_step(&pursuit->residual, whitener, (struct uneven_tone){.cycles = cycles});
        pursuit->steps_left--;
        if (--most_steps <= 0 || pursuit->steps_left <= 0 || fabs(fit.tone.cycles - cycles) < close_cycles)
            return fit;
        cycles = fit.tone.cycles;
    }
}

/* Fits each tone again with the others out. Returns the largest change, as an amplitude. */
static double sweep(struct pursuit *pursuit)
{
    struct residual *residual = &pursuit->residual;
    double largest = 0;
    for (size_t i = 0; i < pursuit->tone_count; i++) {
        struct uneven_tone old = pursuit->tones[i].tone;
        pursuit->tones[i] = tone_fit_step(residual, &residual->noise, old);
        struct uneven_tone new = pursuit->tones[i].tone;
        tone_fit_add(residual, old, 1);
        tone_fit_add(residual, new, -1);
        pursuit->steps_left--;
        double change = hypot(new.amplitude.a - old.amplitude.a, new.amplitude.b - old.amplitude.b) +
                        2 * fabs(new.cycles - old.cycles) * uneven_tone_size(new);
        if (fabs(new.cycles) >= 1) /* the amplitude of a trend says nothing of its size */
            largest = fmax(largest, change);
    }
    return largest;
}

/* The amplitude that white noise as large as the residual has in a bin. */
static double noise_amplitude(const struct residual *residual)
{
    double square_sum = 0;
    for (size_t part = 0; part < residual->part_count; part++)
        square_sum += residual->loops->dot(residual->parts[part], residual->parts[part], residual->count);
    return 2 * sqrt(square_sum) / (double)residual->count;
}

static void polish(struct pursuit *pursuit)
{
    const double settled_share = 0.3; /* of the noise */
    for (int i = 0; i < MAX_SWEEPS && pursuit->tone_count > 0; i++) {
        pursuit->unsettled = sweep(pursuit);
        residual_remove_baseline(&pursuit->residual, &pursuit->residual.noise);
        if (pursuit->steps_left <= 0 || pursuit->unsettled <= rounding_floor(&pursuit->rounding, 0) ||
            pursuit->unsettled <= settled_share * noise_amplitude(&pursuit->residual))
            break;
    }
}

static void transform(struct pursuit *pursuit)
{
    struct residual *residual = &pursuit->residual;
    pursuit->plain = residual->noise.follow ? pursuit->spare_power : pursuit->whitened;
    if (residual->noise.follow) {
        residual_remove_baseline(residual, &residual->white);
        search_transform(&pursuit->search, residual, &residual->white, pursuit->plain);
        residual_remove_baseline(residual, &residual->noise);
    }
    search_transform(&pursuit->search, residual, &residual->noise, pursuit->whitened);
}

static struct candidate *highest_stale(struct round *round)
{
    struct candidate *highest = NULL;
    for (struct candidate *each = round->candidates; each < round->candidates + round->count; each++)
        if (!each->is_fresh && each->fit.power > (highest ? highest->fit.power : 0))
            highest = each;
    return highest;
}

/* One that is gone, as an echo is once its tone is out, is left with no power. */
static void refresh(struct pursuit *pursuit, const struct round *round, struct candidate *candidate)
{
    double bar = round->clear_ratio * candidate->noise;
    struct tone_fit fit = pursuit_refine(pursuit, round->whitener, candidate->fit.tone.cycles, 1);
    bool has_moved = fabs(fit.tone.cycles - candidate->fit.tone.cycles) > 0.01;
    if (fit.power > bar / 2 && has_moved)
        fit = pursuit_refine(pursuit, round->whitener, fit.tone.cycles, MAX_REFINING_STEPS);
    if (!(fit.power > bar) || !pursuit_is_new(pursuit, fit.tone))
        fit.power = 0;
    candidate->fit = fit;
    candidate->is_fresh = true;
}

/* Where the noise leaves it open which of two is the echo, the slower is the tone. */
static bool is_better(const struct candidate *rival, const struct candidate *best)
{
    double margin = fmin(best->noise, 0.01 * best->fit.power) + 1e-9 * best->fit.power;
    bool is_slower = fabs(rival->fit.tone.cycles) < fabs(best->fit.tone.cycles);
    return rival->fit.power > best->fit.power + (is_slower ? -margin : margin);
}

static struct candidate *best_candidate(struct pursuit *pursuit, struct round *round)
{
    for (size_t i = 0; i < round->count; i++)
        round->candidates[i].is_fresh = false;
    struct candidate *best = NULL, *next;
    size_t rivals = 0;
    while (pursuit->steps_left > 0 && (next = highest_stale(round))) {
        if (best && next->fit.power <= best->fit.power &&
            (next->fit.power < RIVAL_SHARE * fmin(best->fit.power, best->listed_power) || ++rivals > MAX_RIVALS))
            break;
        refresh(pursuit, round, next);
        if (next->fit.power > 0 && (!best || is_better(next, best)))
            best = next;
    }
    return best;
}

static void take(struct pursuit *pursuit, struct candidate *candidate)
{
    pursuit->tones[pursuit->tone_count++] = candidate->fit;
    tone_fit_add(&pursuit->residual, candidate->fit.tone, -1);
    candidate->fit.power = 0;
}

static void add_candidate(struct round *round, struct search_maximum maximum, double noise)
{
    round->candidates[round->count++] = (struct candidate){
        .fit = {.tone.cycles = maximum.cycles, .power = maximum.power}, .listed_power = maximum.power, .noise = noise};
}

/* From the maxima of `power`, which is the spectrum under `whitener`. Returns whether it took any. */
static bool take_clear_tones(struct pursuit *pursuit, const double *power, const struct whitener *whitener)
{
    struct search_maximum maxima[MAX_MAXIMA];
    size_t count = search_maxima(&pursuit->search, power, -INFINITY, INFINITY, maxima, COUNT_OF(maxima));
    struct round round = {.whitener = whitener, .clear_ratio = pursuit->search.clear_ratio};
    for (size_t i = 0; i < count && round.count < COUNT_OF(round.candidates); i++) {
        if (round.count > 0 && maxima[i].power < ROUND_DEPTH * round.candidates[0].listed_power)
            break;
        double noise = noise_at(pursuit, power, maxima[i].cycles);
        if (maxima[i].power > round.clear_ratio * noise &&
            (power == pursuit->whitened || is_clear_when_whitened(pursuit, maxima[i].cycles)))
            add_candidate(&round, maxima[i], noise);
    }
    size_t before = pursuit->tone_count;
    for (struct candidate *best; pursuit_has_room(pursuit) && (best = best_candidate(pursuit, &round));)
        take(pursuit, best);
    return pursuit->tone_count > before;
}

static double whitened_square_sum(struct pursuit *pursuit)
{
    const struct residual *residual = &pursuit->residual;
    double *whitened = pursuit->search.strengths, sum = 0;
    for (size_t part = 0; part < residual->part_count; part++) {
        residual_whiten(residual, &residual->noise, part, whitened);
        sum += residual->loops->dot(whitened, whitened, residual->count);
    }
    return sum;
}

static bool take_on_trial(struct pursuit *pursuit)
{
    struct search_maximum maxima[MAX_RIVALS];
    size_t count = search_maxima(&pursuit->search, pursuit->whitened, -INFINITY, INFINITY, maxima, COUNT_OF(maxima));
    double least_power = TRIAL_SHARE * whitened_square_sum(pursuit) * (double)pursuit->residual.part_count / 2;
    struct round round = {.whitener = &pursuit->residual.noise};
    for (size_t i = 0; i < count && maxima[i].power > least_power; i++)
        add_candidate(&round, maxima[i], noise_at(pursuit, pursuit->whitened, maxima[i].cycles));
    struct candidate *best = pursuit_has_room(pursuit) ? best_candidate(pursuit, &round) : NULL;
    if (best)
        take(pursuit, best);
    return best;
}

/* The model of the noise stays as it is meanwhile: fitted anew, it would find any noise whiter for the loss of its
 * slowest swings. The bar is higher, as these are further chances for noise to pass it. */
static bool try_tones(struct pursuit *pursuit)
{
    const double extra_margin = 1.5;
    size_t before = pursuit->tone_count;
    while (pursuit->tone_count < before + MAX_ON_TRIAL && take_on_trial(pursuit)) {
        polish(pursuit);
        search_transform(&pursuit->search, &pursuit->residual, &pursuit->residual.noise, pursuit->whitened);
        double margin = pow(extra_margin, sqrt((double)(pursuit->tone_count - before)));
        if (pursuit_ratio(pursuit, pursuit->tones[pursuit->tone_count - 1]) > margin * pursuit->search.clear_ratio)
            return true;
    }
    if (pursuit->tone_count == before)
        return false;
    while (pursuit->tone_count > before)
        tone_fit_add(&pursuit->residual, pursuit->tones[--pursuit->tone_count].tone, 1);
    pursuit->unsettled = 0;
    residual_remove_baseline(&pursuit->residual, &pursuit->residual.noise);
    polish(pursuit);
    transform(pursuit);
    return false;
}

/* The plain spectrum comes first: whitening makes all the harmonics of a square wave equal, and so hides which matter.
 * The whitened one then shows the tones that the slow noise's echoes cover. */
static bool take_more(struct pursuit *pursuit)
{
    const struct residual *residual = &pursuit->residual;
    return take_clear_tones(pursuit, pursuit->plain, &residual->white) ||
           (residual->noise.follow && take_clear_tones(pursuit, pursuit->whitened, &residual->noise)) ||
           try_tones(pursuit);
}

void pursuit_run(struct pursuit *pursuit)
{
    pursuit->steps_left = (ptrdiff_t)most_steps_for(pursuit->residual.count);
    int rounds = 0;
    do {
        residual_model_noise(&pursuit->residual);
        polish(pursuit);
        transform(pursuit);
    } while (++rounds < MAX_ROUNDS && pursuit_has_room(pursuit) && take_more(pursuit));
}
