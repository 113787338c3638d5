#include "core/uneven/gram.h"

#include "core/base/common.h"

#include <string.h>

#define BLOCK 128 /* samples: the columns of a block stay in the first cache */
#define SIDE_BY_SIDE 4

_Static_assert(GRAM_TONES % SIDE_BY_SIDE == 0 && GRAM_COLUMNS_PER_TONE % SIDE_BY_SIDE == 0, "columns come in fours");

struct block {
    _Alignas(ARENA_ALIGNMENT) double columns[GRAM_MAX_COLUMNS][BLOCK];
    double predictions[GRAM_MAX_COLUMNS];
    size_t first, count; /* of the samples */
};

static void fill(struct block *block, const struct residual *residual, const double *cycles, size_t tone_count)
{
    const double *time = residual->time + block->first;
    for (size_t i = 0; i < BLOCK; i++)
        block->columns[GRAM_ONE][i] = 1;
    memcpy(block->columns[GRAM_LINE], time, block->count * sizeof *time);
    for (size_t part = 0; part < residual->part_count; part++)
        memcpy(block->columns[GRAM_RE + part], residual->parts[part] + block->first, block->count * sizeof(double));
    for (size_t tone = 0; tone < tone_count; tone++) {
        double(*columns)[BLOCK] = block->columns + gram_cosine_of(tone);
        residual->loops->cos_sin(time, block->count, cycles[tone], columns[0], columns[1]);
        residual->loops->multiply(time, columns[0], block->count, columns[2]);
        residual->loops->multiply(time, columns[1], block->count, columns[3]);
    }
}

/* The filter waits for its last result, so several columns go through it side by side. */
static void filter(struct block *block, struct whitener whitener, size_t first_column)
{
    double predictions[SIDE_BY_SIDE];
    memcpy(predictions, block->predictions + first_column, sizeof predictions);
    for (size_t i = 0; i < block->count; i++) {
#pragma GCC unroll 4
        for (size_t j = 0; j < SIDE_BY_SIDE; j++) {
            double *value = &block->columns[first_column + j][i];
            *value = whitener_next(&whitener, block->first + i, *value, &predictions[j]);
        }
    }
    memcpy(block->predictions + first_column, predictions, sizeof predictions);
}

static void add_block(struct gram *gram, struct block *block, const struct uneven_loops *loops,
                      const struct whitener *whitener)
{
    for (size_t j = 0; whitener->follow && j < gram->column_count; j += SIDE_BY_SIDE)
        filter(block, *whitener, j);
    for (size_t j = 0; !whitener->follow && j < gram->column_count; j++)
        loops->multiply(block->columns[j], whitener->scale + block->first, block->count, block->columns[j]);
    for (size_t j = 0; j < gram->column_count; j++)
        for (size_t k = j; k < gram->column_count; k++)
            if (gram->part_count == 2 || (j != GRAM_IM && k != GRAM_IM))
                gram->at[j][k] += loops->dot(block->columns[j], block->columns[k], block->count);
}

static void eliminate(struct gram *gram, size_t column)
{
    double pivot = gram->at[column][column];
    for (size_t j = column + 1; pivot > 0 && j < gram->column_count; j++)
        for (size_t k = j; k < gram->column_count; k++)
            gram->at[j][k] -= gram->at[column][j] / pivot * gram->at[column][k];
}

void gram_sum(struct gram *gram, const struct residual *residual, const struct whitener *whitener, const double *cycles,
              size_t tone_count)
{
    *gram = (struct gram){.column_count = gram_cosine_of(tone_count), .part_count = residual->part_count};
    struct block block;
    memset(block.columns[GRAM_IM], 0, sizeof block.columns[GRAM_IM]);
    memset(block.predictions, 0, sizeof block.predictions);
    for (block.first = 0; block.first < residual->count; block.first += BLOCK) {
        block.count = min_size(BLOCK, residual->count - block.first);
        fill(&block, residual, cycles, tone_count);
        add_block(gram, &block, residual->loops, whitener);
    }
    for (size_t tone = 0; tone < tone_count; tone++) {
        size_t cosine = gram_cosine_of(tone);
        gram->whole[tone] = gram->at[cosine][cosine] + gram->at[cosine + 1][cosine + 1];
    }
    eliminate(gram, GRAM_ONE);
    if (residual_fits_line(residual, whitener))
        eliminate(gram, GRAM_LINE);
    for (size_t j = 0; j < gram->column_count; j++)
        for (size_t k = 0; k < j; k++)
            gram->at[j][k] = gram->at[k][j];
}
