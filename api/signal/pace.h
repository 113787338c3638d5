/* A signal's rate and start, from a clock and back. */
#pragma once

#include "api/signal/signal.h"
#include "core/time/grid.h"

/* The signal's first sample lies at `time` on the clock. */
void pace_start_at(struct signal *signal, const struct clock *clock, double time);

/* Takes the start and the rate from a grid on the clock's scale. sample_rate, if it is given, only renames the step. */
bool pace_take_grid(struct call *call, struct signal *signal, const struct clock *clock, struct grid grid);

/* The scale of a clock that counts the signal's samples. It has no times. */
struct clock pace_row_clock(const struct signal *signal);
