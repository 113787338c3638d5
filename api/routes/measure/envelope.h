/* The option `envelope`. */
#pragma once

#include "api/call.h"
#include "api/signal/signal.h"

/* With that option, replaces each channel of `signal` by the envelope of the band, and sets its `origin`. */
bool envelope_apply(struct call *call, const struct signal *signal);

/* Echoes the band, if there is one. */
void envelope_describe(const struct options *options, json_t *fields);
