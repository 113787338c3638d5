/* The fundamental of a periodic signal, its harmonics, and how the rest compares with them. */
#pragma once

#include "core/base/arena.h"
#include "core/spectrum/stats.h"

#define DISTORTION_MAX_ORDER 1000

struct distortion_query {
    struct samples samples; /* real */
    const double *times_s;  /* never falling; NULL if the samples are even */
    double sample_rate_hz;  /* the signal's; harmonics from half of a channel's own on are left out */
    size_t max_order;       /* from 1 to DISTORTION_MAX_ORDER */
    double nominal_hz;      /* 0 if there is none */
    double origin_extent;   /* if the samples were computed from others, the largest of those; else 0 */
    bool has_trend;         /* a steady slope is taken out; else it counts as noise */
    enum cpu_level level;
};

enum distortion_kind {
    DISTORTION_NOT_PERIODIC,
    DISTORTION_TOO_FEW_CYCLES, /* the strongest thing in the record does not happen twice */
    DISTORTION_FOUND
};

/* Unless the kind is DISTORTION_FOUND, the rest is 0. */
struct distortion {
    enum distortion_kind kind;
    double fundamental_hz;
    size_t order_count;   /* up to `max_order`: those below half the rate */
    double *amplitudes;   /* order_count, the fundamental's first */
    bool lacks_orders;    /* there are fewer than that, since gaps make the rest look alike */
    bool has_fundamental; /* else the period shows only in its harmonics, and the ratios below are 0 */
    bool is_unsteady;     /* pitch or level changes, so that part of each harmonic counts as noise */

    /* Powers over the fundamental's: of the other harmonics, of all else but DC, and of the largest other component. */
    double harmonic_ratio, noise_ratio, spur_ratio;
};

/* False if there is no memory. */
bool distortion_measure(struct arena *arena, const struct distortion_query *query, struct distortion *distortion);

/* About how many samples a transform would take as long over. */
double distortion_work(size_t sample_count, size_t max_order, bool is_uneven);
