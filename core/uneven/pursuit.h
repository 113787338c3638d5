/* Takes the significant tones out of a residual, strongest first, so that their echoes go with them.
 *
 * It works in rounds. Each polishes the tones so far, models the noise anew, transforms what is left, and takes maxima
 * that stand clear of the noise and are still there when fitted directly. */
#pragma once

#include "core/uneven/search.h"
#include "core/uneven/taken_tones.h"

struct pursuit {
    struct taken_tones taken;
    struct search search;

    /* Spectra of the residual: whitened, and just weighted. They are the same array while the noise is white. */
    double *whitened, *plain;
    double *spare_power;
};

/* Start `taken` and open `search` first, and give `whitened` and `spare_power` room for a spectrum each. */
void pursuit_run(struct pursuit *pursuit);

/* A tone that was taken, over the noise that is left around it, as a ratio of powers. */
double pursuit_ratio(const struct pursuit *pursuit, struct uneven_tone tone);
