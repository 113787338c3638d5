/* The options that multiply a spectrum: `gain`, `integrate` and `weighting`. */
#pragma once

#include "api/call.h"
#include "api/signal/signal.h"
#include "core/measure/shaping.h"
#include "core/spectrum/bands.h"

bool shaping_read(struct call *call, const struct signal *signal, struct shaping *shaping);

/* Echoes those that were given. */
void shaping_describe(const struct options *options, json_t *fields);

/* Warns if integration has made a channel's lowest bins outweigh the rest. With `auto` it may set f_min instead, and
 * return false to start again. `power` is shaped, and `min_hz` is the reply's lower limit. */
bool shaping_check_lowest(struct call *call, const struct signal *signal, size_t channel, const struct shaper *shaper,
                          const double *power, double min_hz);

/* The same warning, for a finding made elsewhere. */
void shaping_warn_of_lowest(struct call *call, const char *channel_name, const struct shaper *shaper);

/* Warns if a band that matters starts so near 0 Hz that integration blurs it. `power` is shaped. */
void shaping_check_bands(struct call *call, const struct shaper *shaper, const struct bands *bands,
                         const double *power);
