/* Whether a maximum of a spectrum stands clear of the noise around it. */
#pragma once

#include "core/peaks/noise.h"
#include "core/spectrum/welch.h"

struct candidate {
    double bin;       /* counted from DC, with a sign; it may lie between two */
    double bin_power; /* of the highest bin */
    double top_power; /* at the top of the lobe; at least that */
};

struct significance {
    double snr_db;
    bool is_significant;
    bool is_broad; /* it is significant as the top of a hill, and does not stand out from that hill as a tone would */
    struct candidate candidate; /* kept here only while the verdict is put off */
};

/* `false_alarm` is the chance that noise alone gives the whole spectrum any significant maximum. */
struct significance significance_of(const struct powers *powers, struct candidate candidate, double false_alarm);

/* False if no maximum at `bin` with up to this power can be significant. It takes far less work. */
bool significance_is_possible(const struct powers *powers, double bin, double top_power, double false_alarm);

/* Bins are screened in blocks. A maximum is not significant unless its bin exceeds this for the block that holds
 * `index`, which spares nearly all of a spectrum's maxima the full test. */
#define SIGNIFICANCE_BLOCK 64
double significance_least_power(const struct powers *powers, size_t index, double false_alarm);

/* A power over a noise's level, kept finite. */
double significance_decibels(double power, double noise_level);

/* The `averages` of a spectrum that was made in this way. */
double significance_averages(const struct segmenting *segmenting, enum average average);
