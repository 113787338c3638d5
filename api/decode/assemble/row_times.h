/* A first look at a column of time, for the stages that sort rows before it is read as a clock. */
#pragma once

#include "api/decode/table/table.h"

/* A number for each row that orders the rows by time, or NaN; in a new block of the arena. */
double *row_times_for_sorting(const struct column *time);

/* Whether every row has a time, and all steps are nearly the first. */
bool row_times_are_even(const struct column *time);
