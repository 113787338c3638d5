/* The tones in samples at their own times. Each is fitted by least squares at its own frequency and taken out before
 * the next is sought, so the echoes that gaps make of it are no peaks. */
#pragma once

#include "core/measure/shaping.h"
#include "core/peaks/rounding.h"
#include "core/uneven/samples.h"

struct fit_peak_query {
    size_t max_count;
    double min_hz, max_hz; /* of those that are listed; may be infinite */
    double search_hz;      /* tones are sought this far from 0, as one that is not listed has echoes too */
    double false_alarm;    /* the chance that noise alone gives a significant peak */
    bool only_significant;
    bool has_trend; /* fit a line with the tones */
    double gain;    /* see stats_safe_gain */
    struct rounding rounding;
    const struct shaper *shaper; /* multiplies the amplitudes that are found; may be NULL */
    enum cpu_level level;
};

struct fit_peak {
    double frequency_hz; /* at least about a cycle in the span; negative only for complex samples */
    double amplitude;    /* times the gain */
    double snr_db;       /* over the noise that is left around it */
    bool is_significant;
};

struct fit_peaks {
    struct fit_peak *items; /* the significant ones, strongest first; then the others */
    size_t count;

    /* All the tones that were taken out, listed or not. */
    struct fit_peak *taken;
    size_t taken_count;
};

/* If `rest` is not NULL, it takes the samples times the gain, less their constant and the tones that were taken out:
 * the real parts, then any imaginary ones. False if there is no memory. */
bool fit_peaks_find(struct arena *arena, const struct uneven_samples *samples, const struct fit_peak_query *query,
                    struct fit_peaks *peaks, double *rest);

/* About what that allocates and gives back, and its work beside a transform of as many points. */
size_t fit_peaks_bytes(const struct uneven_samples *samples, double search_hz);
double fit_peaks_work(const struct uneven_samples *samples, double search_hz, size_t max_count);
