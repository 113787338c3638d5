/* The tone behind a local maximum of a spectrum, found by matching the window's main lobe to the bins around it. */
#pragma once

#include "core/peaks/lobes.h"
#include "core/spectrum/segments.h"

/* A spectrum as peak finding sees it. Bins are counted from DC, with a sign, and go on round the ends. */
struct terrain {
    const double *power; /* not folded */
    struct axis axis;
    enum detrend detrend;
    struct lobes lobes;
    double step; /* cycles per segment from one bin to the next: 1 without padding */
};

enum tone_kind {
    TONE_CLEAR,
    TONE_NEAR_DC,     /* an offset or a trend, or too slow to be told from one */
    TONE_NEAR_NYQUIST /* of a real signal, and merged with its own mirror image */
};

struct tone {
    enum tone_kind kind;
    double bin;
    double height; /* the root of the power at the top of its lobe */
};

/* The root of a bin's power. */
double terrain_height(const struct terrain *terrain, ptrdiff_t bin);

/* Whether the spectrum is level on one side of `bin`, so that only rounding made it a maximum. */
bool terrain_is_level(const struct terrain *terrain, ptrdiff_t bin);

struct tone tone_fit(const struct terrain *terrain, ptrdiff_t bin);

/* The most by which a tone's height can exceed that of its highest bin. */
double tone_max_rise(const struct terrain *terrain);

/* False only if tone_fit would give less than `height`. It takes a fraction of the work. */
bool tone_may_reach(const struct terrain *terrain, ptrdiff_t bin, double height);
