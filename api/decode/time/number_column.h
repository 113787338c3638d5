/* What a time column's plain numbers count: a unit, and perhaps since when. */
#pragma once

#include "api/decode/time/timestamps.h"

void number_column_read(const struct stamp_reading *reading);

/* Whether every cell is a number that reads as a likely date, YYYYMMDD. */
bool number_column_spells_days(const struct column *column);

/* The start of the day that such a number spells. */
double number_column_spelt_day_s(double number);
