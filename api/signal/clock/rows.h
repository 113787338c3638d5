/* Changing which rows a clock and its channels have. */
#pragma once

#include "api/signal/recording.h"

/* Row i becomes what row order[i] was. */
bool rows_rearrange(struct call *call, struct recording *recording, struct clock *clock, const size_t *order,
                    size_t count);

bool rows_reverse(struct call *call, struct recording *recording, struct clock *clock);

/* The rows in order of time, and in their own order where times are equal. A block of the arena, or NULL. */
size_t *rows_sorted_order(struct call *call, const struct clock *clock);

/* Sorts the rows, and replaces those that share a time by their mean, or by the last of them. */
bool rows_sort_and_merge(struct call *call, struct recording *recording, struct clock *clock, bool keeps_last);

/* Frees a channel's values, unless they are borrowed, and gives it a block of the arena instead. */
void rows_replace_values(struct call *call, struct recorded_channel *channel, double *values, size_t count);

size_t rows_count_missing(const double *values, size_t count);

/* Frees a clock's times, unless they are borrowed. */
void rows_release_times(struct call *call, struct clock *clock);

/* After channels were dropped or given clocks of their own: lists just the clocks that channels have. */
bool rows_relist_clocks(struct call *call, struct recording *recording);

/* Drops the channels with no reading, and warns that each `lacks` one. False if that leaves nothing to analyse. */
bool rows_skip_empty_channels(struct call *call, struct recording *recording, const char *lacks);
