/* The tones that have been taken out of a residual, kept at their best joint fit. */
#pragma once

#include "core/peaks/rounding.h"
#include "core/uneven/tone_fit.h"

#define MAX_TAKEN_TONES 64

struct taken_tones {
    struct residual residual;
    struct rounding rounding; /* on the residual's scale */
    struct uneven_tone items[MAX_TAKEN_TONES];
    size_t count;
    double unsettled;      /* the amplitude of what the last polishing still changed */
    ptrdiff_t passes_left; /* over the samples, for each tone that is fitted: bounds the time that many can take */
};

/* Call once `residual` and `rounding` are set. */
void taken_tones_start(struct taken_tones *taken);

/* Whether another could be taken. If not, there may be significant ones left. */
bool taken_tones_have_room(const struct taken_tones *taken);

/* The share of the noise's power that is left: each tone took a little with it. */
double taken_tones_noise_kept(const struct taken_tones *taken);

/* Fits a tone that is still in the residual, starting from `cycles`. If `jointly`, its power is only what the tones
 * that were taken could not explain; they must be fewer than TONE_FIT_MAX_TONES. */
struct uneven_tone taken_tones_refine(struct taken_tones *taken, const struct whitener *whitener, double cycles,
                                      int most_steps, bool jointly);

/* Whether `tone` is more than rounding, and than what remains of one that was taken. */
bool taken_tones_is_new(const struct taken_tones *taken, struct uneven_tone tone);

void taken_tones_add(struct taken_tones *taken, struct uneven_tone tone);
void taken_tones_put_back(struct taken_tones *taken, size_t index);

/* Fits them all again, under the residual's model of its noise, until they settle. */
void taken_tones_polish(struct taken_tones *taken);
