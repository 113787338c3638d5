/* The sums of products that a least-squares fit of tones to a residual needs, from one pass over the samples. */
#pragma once

#include "core/uneven/residual.h"

#define GRAM_MAX_TONES 8

enum gram_column {
    GRAM_ONE,
    GRAM_LINE,
    GRAM_RE, /* the residual */
    GRAM_IM,
    GRAM_TONES /* then, for each: a cosine, a sine, and both times the time */
};

#define GRAM_COLUMNS_PER_TONE 4
#define GRAM_MAX_COLUMNS (GRAM_TONES + GRAM_COLUMNS_PER_TONE * GRAM_MAX_TONES)

struct gram {
    size_t column_count, part_count;

    /* Of the whitened columns, less what the constant and any line explain: as good as fitting those too. */
    double at[GRAM_MAX_COLUMNS][GRAM_MAX_COLUMNS];
    double whole[GRAM_MAX_TONES]; /* each tone's squared cosine and sine, before that */
};

static inline size_t gram_cosine_of(size_t tone)
{
    return GRAM_TONES + GRAM_COLUMNS_PER_TONE * tone;
}

void gram_sum(struct gram *gram, const struct residual *residual, const struct whitener *whitener, const double *cycles,
              size_t tone_count);
