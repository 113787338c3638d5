#include "core/uneven/pursuit.h"

#include "core/base/common.h"

#define MAX_ROUNDS 24
#define MAX_IDLE_ROUNDS 2 /* that put back as many tones as they took; after those, all stay */
#define MAX_MAXIMA 256
#define MAX_REFINING_STEPS 12

/* An echo can be nearly as high as its tone, and look higher between the search's points. So maxima within this share
 * of the best are fitted too, before one is taken. */
#define RIVAL_SHARE 0.6
#define MAX_RIVALS 6

/* Tones that are 20 dB under a round's first wait for the next, as their maxima may have been its leakage. */
#define ROUND_DEPTH 0.01

/* The fewer the samples, the more alike are different tones at them. Up to this many, the first few tones get a round
 * each, and are judged by what they add to the others. */
#define CAREFUL_SAMPLES 20000

/* In a short record the tones themselves are most of the "noise", until they are out. So a maximum that holds this
 * share of the residual is taken on trial, and put back unless it or one of the next few then stands clear. */
#define TRIAL_SHARE 0.04
#define MAX_ON_TRIAL 6
#define TRIAL_MARGIN 1.5

/* A curved trend has no maximum of its own. It is sought as a tone that starts from this frequency. */
#define CURVE_CYCLES 0.5

/* A tone that later ones leave this far under the bar was an echo of theirs. */
#define NEEDLESS_SHARE 0.5

struct candidate {
    struct uneven_tone tone; /* at first, just the maximum */
    double listed_power, noise;
    bool is_fresh; /* fitted since the residual last changed */
};

/* The candidates of one round. */
struct round {
    const struct whitener *whitener;
    double clear_ratio;
    struct candidate candidates[MAX_TAKEN_TONES];
    size_t count;
};

static double noise_at(const struct pursuit *pursuit, const double *power, double cycles)
{
    return search_noise_at(&pursuit->search, power, cycles) / taken_tones_noise_kept(&pursuit->taken);
}

double pursuit_ratio(const struct pursuit *pursuit, struct uneven_tone tone)
{
    return tone.power / noise_at(pursuit, pursuit->whitened, tone.cycles);
}

static bool is_clear_when_whitened(const struct pursuit *pursuit, double cycles)
{
    return search_power_at(&pursuit->search, pursuit->whitened, cycles) >
           pursuit->search.clear_ratio * noise_at(pursuit, pursuit->whitened, cycles);
}

static bool is_careful(const struct taken_tones *taken)
{
    return taken->residual.count <= CAREFUL_SAMPLES && taken->count < TONE_FIT_MAX_TONES;
}

static void transform(struct pursuit *pursuit)
{
    struct residual *residual = &pursuit->taken.residual;
    pursuit->plain = residual->noise.follow ? pursuit->spare_power : pursuit->whitened;
    residual_remove_baseline(residual, &residual->white);
    search_transform(&pursuit->search, residual, &residual->white, pursuit->plain);
    if (residual->noise.follow) {
        residual_remove_baseline(residual, &residual->noise);
        search_transform(&pursuit->search, residual, &residual->noise, pursuit->whitened);
    }
}

static struct candidate *highest_stale(struct round *round)
{
    struct candidate *highest = NULL;
    for (struct candidate *each = round->candidates; each < round->candidates + round->count; each++)
        if (!each->is_fresh && each->tone.power > (highest ? highest->tone.power : 0))
            highest = each;
    return highest;
}

/* One that is gone, as an echo is once its tone is out, is left with no power. */
static void refresh(struct taken_tones *taken, const struct round *round, struct candidate *candidate)
{
    double bar = round->clear_ratio * candidate->noise;
    struct uneven_tone tone = taken_tones_refine(taken, round->whitener, candidate->tone.cycles, 1, false);
    /* The others are at their best under the noise's model, and under no other. */
    bool jointly = is_careful(taken) && round->whitener->follow == taken->residual.noise.follow;
    if (tone.power > bar / 2)
        tone = taken_tones_refine(taken, round->whitener, tone.cycles, MAX_REFINING_STEPS, jointly);
    if (!(tone.power > bar) || !taken_tones_is_new(taken, tone))
        tone.power = 0;
    candidate->tone = tone;
    candidate->is_fresh = true;
}

/* Where the noise leaves it open which of two is the echo, the slower is the tone. */
static bool is_better(const struct candidate *rival, const struct candidate *best)
{
    double margin = fmin(best->noise, 0.001 * best->tone.power) + 1e-9 * best->tone.power;
    bool is_slower = fabs(rival->tone.cycles) < fabs(best->tone.cycles);
    return rival->tone.power > best->tone.power + (is_slower ? -margin : margin);
}

static bool take_best(struct taken_tones *taken, struct round *round)
{
    for (size_t i = 0; i < round->count; i++)
        round->candidates[i].is_fresh = false;
    struct candidate *best = NULL, *next;
    size_t rivals = 0;
    while (taken_tones_have_room(taken) && (next = highest_stale(round))) {
        if (best && next->tone.power <= best->tone.power &&
            (next->tone.power < RIVAL_SHARE * fmin(best->tone.power, best->listed_power) || ++rivals > MAX_RIVALS))
            break;
        refresh(taken, round, next);
        if (next->tone.power > 0 && (!best || is_better(next, best)))
            best = next;
    }
    if (!best)
        return false;
    taken_tones_add(taken, best->tone);
    best->tone.power = 0;
    return true;
}

static void add_candidate(struct round *round, struct search_maximum maximum, double noise)
{
    round->candidates[round->count++] = (struct candidate){
        .tone = {.cycles = maximum.cycles, .power = maximum.power}, .listed_power = maximum.power, .noise = noise};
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
    bool takes_one = is_careful(&pursuit->taken), took = false;
    while (!(took && takes_one) && take_best(&pursuit->taken, &round))
        took = true;
    return took;
}

/* Only if nothing else is much stronger, which would bend the fit. */
static bool take_curve(struct pursuit *pursuit)
{
    struct taken_tones *taken = &pursuit->taken;
    struct search_maximum highest;
    search_maxima(&pursuit->search, pursuit->whitened, -INFINITY, INFINITY, &highest, 1);
    double bar = fmax(pursuit->search.clear_ratio * noise_at(pursuit, pursuit->whitened, 0), highest.power / 2);
    struct uneven_tone tone = taken_tones_refine(taken, &taken->residual.noise, CURVE_CYCLES, 1, false);
    if (!(tone.power > bar))
        return false;
    tone = taken_tones_refine(taken, &taken->residual.noise, tone.cycles, MAX_REFINING_STEPS, false);
    if (!taken_tones_is_new(taken, tone))
        return false;
    taken_tones_add(taken, tone);
    return true;
}

static double whitened_square_sum(struct pursuit *pursuit)
{
    const struct residual *residual = &pursuit->taken.residual;
    double *whitened = pursuit->search.strengths, sum = 0;
    for (size_t part = 0; part < residual->part_count; part++) {
        residual_whiten(residual, &residual->noise, part, whitened);
        sum += residual->loops->dot(whitened, whitened, residual->count);
    }
    return sum;
}

static bool take_on_trial(struct pursuit *pursuit)
{
    const struct residual *residual = &pursuit->taken.residual;
    struct search_maximum maxima[MAX_RIVALS];
    size_t count = search_maxima(&pursuit->search, pursuit->whitened, -INFINITY, INFINITY, maxima, COUNT_OF(maxima));
    double least_power = TRIAL_SHARE * whitened_square_sum(pursuit) * (double)residual->part_count / 2;
    struct round round = {.whitener = &residual->noise};
    for (size_t i = 0; i < count && maxima[i].power > least_power; i++)
        add_candidate(&round, maxima[i], noise_at(pursuit, pursuit->whitened, maxima[i].cycles));
    return take_best(&pursuit->taken, &round);
}

/* The model of the noise stays as it is meanwhile: fitted anew, it would find any noise whiter for the loss of its
 * slowest swings. The bar is higher, as these are further chances for noise to pass it. */
static bool try_tones(struct pursuit *pursuit)
{
    struct taken_tones *taken = &pursuit->taken;
    size_t before = taken->count;
    while (taken->count < before + MAX_ON_TRIAL && take_on_trial(pursuit)) {
        taken_tones_polish(taken);
        search_transform(&pursuit->search, &taken->residual, &taken->residual.noise, pursuit->whitened);
        double margin = pow(TRIAL_MARGIN, sqrt((double)(taken->count - before)));
        if (pursuit_ratio(pursuit, taken->items[taken->count - 1]) > margin * pursuit->search.clear_ratio)
            return true;
    }
    if (taken->count == before)
        return false;
    while (taken->count > before)
        taken_tones_put_back(taken, taken->count - 1);
    taken_tones_polish(taken);
    transform(pursuit);
    return false;
}

/* The plain spectrum comes first: whitening makes all the harmonics of a square wave equal, and so hides which matter.
 * The whitened one then shows the tones that the slow noise's echoes cover. */
static bool take_more(struct pursuit *pursuit)
{
    const struct residual *residual = &pursuit->taken.residual;
    return take_curve(pursuit) || take_clear_tones(pursuit, pursuit->plain, &residual->white) ||
           (residual->noise.follow && take_clear_tones(pursuit, pursuit->whitened, &residual->noise)) ||
           try_tones(pursuit);
}

static bool put_back_needless(struct pursuit *pursuit)
{
    struct taken_tones *taken = &pursuit->taken;
    size_t least = taken->count;
    double least_ratio = NEEDLESS_SHARE * pursuit->search.clear_ratio, strongest = 0;
    for (size_t i = 0; i < taken->count; i++)
        strongest = fmax(strongest, uneven_tone_size(taken->items[i]));
    for (size_t i = 0; i < taken->count; i++) {
        bool is_rounding = uneven_tone_size(taken->items[i]) < rounding_floor(&taken->rounding, strongest);
        double ratio = is_rounding ? 0 : pursuit_ratio(pursuit, taken->items[i]);
        if (ratio < least_ratio) {
            least = i;
            least_ratio = ratio;
        }
    }
    if (least == taken->count || taken->passes_left <= 0)
        return false;
    taken_tones_put_back(taken, least);
    return true;
}

/* Errors in the tones would pass for white noise, so they are polished before the noise is modelled too. */
static void settle(struct pursuit *pursuit)
{
    struct taken_tones *taken = &pursuit->taken;
    bool was_white = !taken->residual.noise.follow;
    taken_tones_polish(taken);
    residual_model_noise(&taken->residual);
    if (!was_white || taken->residual.noise.follow)
        taken_tones_polish(taken);
    transform(pursuit);
}

void pursuit_run(struct pursuit *pursuit)
{
    struct taken_tones *taken = &pursuit->taken;
    settle(pursuit);
    for (int rounds = 0, idle_rounds = 0; rounds < MAX_ROUNDS; rounds++) {
        size_t before = taken->count;
        if (!taken_tones_have_room(taken) || !take_more(pursuit))
            return;
        settle(pursuit);
        size_t with_needless = taken->count;
        while (idle_rounds < MAX_IDLE_ROUNDS && put_back_needless(pursuit))
            taken_tones_polish(taken);
        if (taken->count < with_needless)
            settle(pursuit);
        idle_rounds += taken->count <= before;
    }
}
