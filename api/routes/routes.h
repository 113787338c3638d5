/* The work of each POST route: options checked against the data, then signal to result. */
#pragma once

#include "api/call.h"
#include "api/result.h"
#include "api/signal/signal.h"

/* `result` comes zeroed, but for an empty `fields` object. */
bool route_fft(struct call *call, const struct signal *signal, struct result *result);
bool route_ifft(struct call *call, const struct signal *signal, struct result *result);
bool route_spectrum(struct call *call, const struct signal *signal, struct result *result);
bool route_spectrogram(struct call *call, const struct signal *signal, struct result *result);
