/* Request body to signal. */
#pragma once

#include "api/call.h"
#include "api/signal/signal.h"

/* Recognises the body's format, takes the options that it holds, picks channels, and settles time, rate and gaps.
 * On /ifft the "samples" are bins, and every JSON reply of /fft is read without a warning. */
bool decode_signal(struct call *call, struct signal *signal);
