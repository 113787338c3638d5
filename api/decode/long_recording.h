/* The stage from columns to a recording, for samples that are too many to read into columns. */
#pragma once

#include "api/decode/table/table.h"

/* Whether a reader should leave this many frames in a sample source. `length` may be SIZE_MAX, for unknown. */
bool long_recording_is_due(const struct call *call, size_t length, size_t channel_count);

/* Beyond this many frames, no choice of channels would bring a recording within the request's limits. */
size_t long_recording_most_frames(const struct call *call, size_t channel_count);

/* Fails with too_large, for a file that was still going on after `length` frames. */
bool long_recording_refuse_endless(struct call *call, size_t length, size_t channel_count);

/* For a table with a `sample_source`, and an empty column for each of its channels. */
bool long_recording_assemble(struct table *table, struct recording *recording);
