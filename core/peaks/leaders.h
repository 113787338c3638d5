/* The peaks that lead a list so far, as they will be once it is weighted or integrated. Few maxima can beat them, and
 * the rest need not be placed. */
#pragma once

#include "core/measure/shaping.h"

#define LEADERS_MAX_COUNT 512

struct leaders {
    const struct shaper *shaper; /* NULL if the list stays as it is */
    size_t wanted, count;
    double powers[LEADERS_MAX_COUNT]; /* shaped, strongest first; of a longer list, only the weakest of its first */
};

/* `wanted` is at least 1. */
void leaders_start(struct leaders *leaders, const struct shaper *shaper, size_t wanted);

void leaders_add(struct leaders *leaders, double frequency_hz, double power);

/* What a tone must reach, once shaped, to join them; 0 while they are too few. */
double leaders_least_power(const struct leaders *leaders);

/* Whether a tone of at most `power`, within `reach_hz` of a frequency, could join them. */
bool leaders_may_admit(const struct leaders *leaders, double frequency_hz, double reach_hz, double power);
