/* The peaks that would lead a list once it is weighted or integrated. Any maximum may, however low it is before; but
 * few can beat the leaders so far, and the rest need not be placed. */
#pragma once

#include "core/measure/shaping.h"

#define LEADERS_MAX_COUNT 512

struct leaders {
    const struct shaper *shaper; /* NULL lets every peak in */
    size_t wanted, count;
    double powers[LEADERS_MAX_COUNT]; /* shaped, strongest first */
};

/* With no shaper, or too many wanted, it turns nothing away. */
void leaders_start(struct leaders *leaders, const struct shaper *shaper, size_t wanted);

void leaders_add(struct leaders *leaders, double frequency_hz, double power);

/* Whether a tone of at most `power`, within `reach_hz` of a frequency, could join them. */
bool leaders_may_admit(const struct leaders *leaders, double frequency_hz, double reach_hz, double power);
