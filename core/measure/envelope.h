/* The envelope of one band of a signal: how the strength of what lies in that band rises and falls. */
#pragma once

#include "core/base/arena.h"
#include "core/spectrum/axis.h"
#include "core/spectrum/stats.h"

/* Writes the magnitude of the analytic signal that the bins of `band` make, as scipy.signal.hilbert defines it, for
 * each sample. `axis` is that of all the samples, unpadded. False if there is no memory. */
bool envelope_of_band(struct arena *arena, enum cpu_level level, struct samples samples, const struct axis *axis,
                      struct index_range band, double *envelope);
