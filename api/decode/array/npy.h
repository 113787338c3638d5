/* NumPy's .npy files, versions 1 to 3: numbers in one or two dimensions. Never pickles. */
#pragma once

#include "api/decode/table/table.h"

bool npy_probe(const struct call *call, const struct source *bytes);
bool npy_read(struct table *table);
