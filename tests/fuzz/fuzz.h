/* What the libFuzzer targets share. Each defines fuzz(), and asserts more than that nothing crashes. */
#pragma once

#include "api/decode/table/table.h"

#include <assert.h>

/* `table` is empty. Its source is the input, padded as a body is, and its call is to /spectrum with no options.
 * All that is taken from the call's arena, or from jansson, is released afterwards. */
void fuzz(struct table *table);

/* For a table that a reader has filled, or failed to: either a problem is set, or it makes a finite signal. */
void fuzz_check_signal(struct table *table, bool is_read);
