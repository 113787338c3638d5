/* The work of each route; see `run` in table.h. */
#pragma once

#include "api/call.h"
#include "api/result.h"
#include "api/signal/signal.h"

bool route_fft(struct call *call, const struct signal *signal, struct result *result);
bool route_ifft(struct call *call, const struct signal *signal, struct result *result);
bool route_spectrum(struct call *call, const struct signal *signal, struct result *result);
bool route_spectrogram(struct call *call, const struct signal *signal, struct result *result);
bool route_cross(struct call *call, const struct signal *signal, struct result *result);
bool route_signal(struct call *call, const struct signal *signal, struct result *result);
