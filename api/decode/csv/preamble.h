/* The sample rate, where an instrument states it above its table: "Sample Interval,1e-6", "# fs = 2.5 kHz". */
#pragma once

#include "api/decode/table/text.h"

/* The rate that `words` state most plainly, in Hz, or 0. `statement` gets those that gave it. */
double preamble_rate_hz(struct span words, char separator, struct span *statement);

bool preamble_states_rate(struct span line);

/* The same for a step with no name, straight after the count of samples: "4096  0.0100". */
double preamble_rate_after_count(struct span words, size_t count, struct span *statement);

/* The byte after `count`, where `text` has it as a number of its own; or NULL. */
const char *preamble_after_count(struct span text, size_t count);

/* Whether `text` has any digit. */
bool preamble_may_count(struct span text);
