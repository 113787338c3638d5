/* Takes the significant tones out of a residual, strongest first, so that their echoes go with them.
 *
 * It works in rounds. Each models the noise anew, polishes the tones so far, transforms what is left, and takes the
 * maxima that stand clear of the noise and are still there when fitted directly. */
#pragma once

#include "core/peaks/rounding.h"
#include "core/uneven/search.h"
#include "core/uneven/tone_fit.h"

#define PURSUIT_MAX_TONES 64

struct pursuit {
    struct residual residual;
    struct search search;
    struct rounding rounding; /* on the residual's scale */

    struct tone_fit tones[PURSUIT_MAX_TONES];
    size_t tone_count;

    /* Spectra of the residual: whitened, and just weighted. They are the same array while the noise is white. */
    double *whitened, *plain;
    double *spare_power;

    double unsettled;     /* the amplitude of what the last polishing still changed */
    ptrdiff_t steps_left; /* of tone_fit_step: bounds the time that many tones can take */
};

/* Set `residual`, `search` and `rounding` first, and give `whitened` and `spare_power` room for a spectrum each. */
void pursuit_run(struct pursuit *pursuit);

/* Whether it could take another tone. If not, there may be significant ones left. */
bool pursuit_has_room(const struct pursuit *pursuit);

/* `fit` over the noise around it, as a ratio of powers, after pursuit_run. */
double pursuit_ratio(const struct pursuit *pursuit, struct tone_fit fit);

/* Whether `tone` is more than rounding, and than what remains of a tone that was taken. */
bool pursuit_is_new(const struct pursuit *pursuit, struct uneven_tone tone);

/* Fits a tone that is still in the residual, starting from `cycles`. */
struct tone_fit pursuit_refine(struct pursuit *pursuit, const struct whitener *whitener, double cycles, int most_steps);
