/* Which of the sampled rows is the table's first row of values. */
#pragma once

#include "api/decode/csv/sample.h"

struct first_values {
    size_t index;      /* the sample's count if there is none */
    bool lacks_header; /* the row above it is known not to be one */
};

struct first_values first_values_find(const struct sample *sample);

/* Whether a row begins as the usual one does, or could be one of gaps. */
bool first_values_starts_alike(const struct sample *sample, const struct row_profile *row);
