#include "core/uneven/taken_tones.h"

#include "core/base/common.h"

#include <string.h>

/* Samples times passes: about a second's work. */
#define BUDGET_SAMPLES ((size_t)1 << 27)
#define MIN_PASSES 64
#define MAX_PASSES 16384

#define VALUES_PER_TONE 6    /* a tone takes three numbers; as many again are left for the noise */
#define MIN_CYCLES_APART 0.5 /* closer than this, two tones are one that changes */
#define CLOSE_CYCLES 0.01    /* the error after such a step is about its square */
#define MAX_SWEEPS 12
#define SETTLED_SHARE_OF_NOISE 0.5

void taken_tones_start(struct taken_tones *taken)
{
    taken->count = 0;
    taken->unsettled = 0;
    taken->passes_left = (ptrdiff_t)max_size(MIN_PASSES, min_size(BUDGET_SAMPLES / taken->residual.count, MAX_PASSES));
}

static size_t value_count(const struct taken_tones *taken)
{
    return taken->residual.count * taken->residual.part_count;
}

bool taken_tones_have_room(const struct taken_tones *taken)
{
    return taken->passes_left > 0 && taken->count < min_size(MAX_TAKEN_TONES, value_count(taken) / VALUES_PER_TONE);
}

double taken_tones_noise_kept(const struct taken_tones *taken)
{
    return 1 - 3 * (double)taken->count / (double)value_count(taken);
}

struct uneven_tone taken_tones_refine(struct taken_tones *taken, const struct whitener *whitener, double cycles,
                                      int most_steps, bool jointly)
{
    size_t others = jointly ? taken->count : 0;
    for (;;) {
        struct uneven_tone tones[TONE_FIT_MAX_TONES];
        memcpy(tones, taken->items, others * sizeof *tones);
        tones[others] = (struct uneven_tone){.cycles = cycles};
        tone_fit_step(&taken->residual, whitener, tones, others + 1, true);
        taken->passes_left -= (ptrdiff_t)others + 1;
        if (--most_steps <= 0 || taken->passes_left <= 0 || fabs(tones[others].cycles - cycles) < CLOSE_CYCLES)
            return tones[others];
        cycles = tones[others].cycles;
    }
}

bool taken_tones_is_new(const struct taken_tones *taken, struct uneven_tone tone)
{
    double strongest = 0;
    for (const struct uneven_tone *other = taken->items; other < taken->items + taken->count; other++) {
        if (fabs(other->cycles - tone.cycles) < MIN_CYCLES_APART)
            return false;
        strongest = fmax(strongest, uneven_tone_size(*other));
    }
    return uneven_tone_size(tone) > fmax(rounding_floor(&taken->rounding, strongest), taken->unsettled);
}

void taken_tones_add(struct taken_tones *taken, struct uneven_tone tone)
{
    taken->items[taken->count++] = tone;
    tone_fit_add(&taken->residual, tone, -1);
}

void taken_tones_put_back(struct taken_tones *taken, size_t index)
{
    tone_fit_add(&taken->residual, taken->items[index], 1);
    memmove(taken->items + index, taken->items + index + 1, (--taken->count - index) * sizeof *taken->items);
}

/* As an amplitude. That of a tone of under a cycle says nothing of its size, so its change is scaled to its bend. */
static double change_between(struct uneven_tone before, struct uneven_tone after)
{
    double change = hypot(after.amplitude.a - before.amplitude.a, after.amplitude.b - before.amplitude.b) +
                    2 * fabs(after.cycles - before.cycles) * uneven_tone_size(after);
    return change * fmin(1, after.cycles * after.cycles);
}

/* One step for each group of tones, with the others out. Returns the largest change. */
static double sweep(struct taken_tones *taken, bool moves_frequencies)
{
    struct residual *residual = &taken->residual;
    double largest = 0;
    for (size_t first = 0; first < taken->count; first += TONE_FIT_MAX_TONES) {
        size_t count = min_size(TONE_FIT_MAX_TONES, taken->count - first);
        struct uneven_tone *tones = taken->items + first, before[TONE_FIT_MAX_TONES];
        memcpy(before, tones, count * sizeof *tones);
        tone_fit_step(residual, &residual->noise, tones, count, moves_frequencies);
        for (size_t i = 0; i < count; i++) {
            tone_fit_add(residual, before[i], 1);
            tone_fit_add(residual, tones[i], -1);
            largest = fmax(largest, change_between(before[i], tones[i]));
        }
    }
    taken->passes_left -= (ptrdiff_t)taken->count;
    residual_remove_baseline(residual, &residual->noise);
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

void taken_tones_polish(struct taken_tones *taken)
{
    taken->unsettled = 0;
    for (int sweeps = 0; taken->count > 0; sweeps++) {
        /* A step of frequency that is still large leaves the amplitudes off, so the last one is for them alone. */
        bool is_last = sweeps == MAX_SWEEPS || taken->passes_left <= 0;
        taken->unsettled = sweep(taken, !is_last);
        if (is_last || taken->unsettled <= rounding_floor(&taken->rounding, 0) ||
            taken->unsettled <= SETTLED_SHARE_OF_NOISE * noise_amplitude(&taken->residual))
            break;
    }
}
