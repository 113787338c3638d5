/* How a window spreads a tone over the spectrum: its main lobe, and a ceiling on its side lobes.
 *
 * Distances and widths are in cycles per segment, which are the bins of an unpadded spectrum. Heights are relative
 * to the top of the lobe of a tone whose complex amplitude is 1. */
#pragma once

#include "core/spectrum/window.h"

struct lobes {
    const struct lobes_tables *tables;
    double length;       /* of the window, and so the period of the spectrum */
    double lobe_width;   /* from the top of the main lobe to its foot */
    double flat_width;   /* how far from the top the lobe is still level */
    double steep_width;  /* how far from the top it has begun to fall in earnest */
    double ramp_crest;   /* where the spectrum of a ramp is highest */
    bool has_even_lobes; /* the side lobes are each one bin wide, as for any sum of cosines */
};

/* Measured once for each shape, and cached. Valid until `user` is cleared; false if there is no memory. */
bool lobes_get(struct arena *user, const struct window *window, struct lobes *lobes);

/* The height at a distance from the tone. Hundreds of bins away, where it is not known, 0. */
double lobes_height(const struct lobes *lobes, double distance);

/* The greatest height at `distance` or beyond. The spectrum wraps around, and so does the distance. */
double lobes_ceiling(const struct lobes *lobes, double distance);

/* The same for a ramp from -1 to 1, at a distance from DC. */
double lobes_ramp_ceiling(const struct lobes *lobes, double distance);

/* The shortest way round the spectrum that covers `distance`, which may have either sign. */
double lobes_wrap(const struct lobes *lobes, double distance);
