/* What `auto` chooses before the work. Without it these do nothing, for none of it is a fault to warn of. */
#pragma once

#include "api/routes/routes.h"

#define LONG_SOUND_SEGMENT "16384" /* bins of about 3 Hz: finer ones only break notes up */

/* Bound the reply, if it would have more bins or frames than a chart can show. */
void choices_bound_points(struct call *call, size_t point_count);
void choices_bound_frames(struct call *call, size_t frame_count);

void choices_for_spectrum(struct call *call, const struct signal *signal);
bool choices_for_spectrogram(struct call *call, const struct signal *signal);
