/* A sample rate, as one member of an object may state it: "sampleRateHz": 100, "dt": 0.01, "interval": "15min". */
#pragma once

#include "api/decode/json/state.h"

/* In Hz, or 0 if the member states none. */
double stated_rate_hz(const struct node *member);
