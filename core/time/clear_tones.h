/* A quick look for the tones that stand far above their surroundings. It serves decisions about time, which come
 * before the real analysis, and is too rough for a reply. */
#pragma once

#include "core/base/arena.h"
#include "core/base/cpu.h"

#define CLEAR_TONES_MAX 5 /* as many as a reply lists by default */

struct clear_tone {
    double frequency; /* in cycles per step */
    double amplitude; /* on a scale that is the same for all of one look */
};

/* The spectrum, under a Hann window, of values that lie from 0 to `span` steps. */
struct tone_look {
    const struct fft_plan *plan;
    double span;
    size_t cells_per_step, cell_count;
    double *cells, *power, *im, *scratch;
};

/* Values between the steps need `is_uneven`. False if there is no memory. */
bool tone_look_open(struct arena *arena, double span, bool is_uneven, enum cpu_level level, struct tone_look *look);
void tone_look_close(struct arena *arena, struct tone_look *look);

/* Scales values to about 1, and takes out their least-squares line. Here and below, NULL positions are 0, 1, 2, … */
void tone_look_prepare(const double *positions, const double *values, size_t count, double *prepared);

/* Computes the spectrum of prepared values, and returns how many clear tones it wrote, strongest first. */
size_t tone_look_find(struct tone_look *look, const double *positions, const double *prepared, size_t count,
                      struct clear_tone tones[CLEAR_TONES_MAX]);

/* The highest point of that spectrum, clear or not. Its amplitude is 0 if the values lay on a line. */
struct clear_tone tone_look_highest(const struct tone_look *look);

/* The top of that spectrum within a cycle in the span of `frequency`. */
double tone_look_top_near(const struct tone_look *look, double frequency);
