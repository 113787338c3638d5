/* The text in a column: each different word once, and which of them stands in each row. */
#pragma once

#include "api/decode/table/text.h"

#define MAX_WORDS_LISTED MAX_CHANNELS /* a column with more names no series, so the rest need not be told apart */
#define WORDS_HASH_FACTOR 0x9E3779B97F4A7C15ULL /* the golden ratio; it is odd, so multiplying by it loses nothing */
#define WORD_NONE 0
#define WORD_UNLISTED UINT16_MAX

/* A zeroed struct is empty. Ids count from 1, in the order of first appearance. */
struct words {
    struct word {
        struct span text; /* where it first stood */
        uint64_t hash;
    } * listed; /* by id, less 1 */
    size_t listed_count;
    uint16_t *slots; /* a hash table of ids */
    size_t slot_mask;
    uint16_t *ids; /* by row; rows from `row_count` on have no word */
    size_t row_count, row_capacity;
    bool has_unlisted;
};

/* The id of `text`, or WORD_NONE if it is not listed. */
uint16_t words_find(const struct words *words, struct span text);

/* Rows must come in rising order. */
bool words_put(struct arena *arena, struct words *words, size_t row, struct span text);

/* Makes room for the ids of this many rows. */
bool words_reserve(struct arena *arena, struct words *words, size_t rows);

void words_free(struct arena *arena, struct words *words);

static inline uint16_t words_id_at(const struct words *words, size_t row)
{
    return row < words->row_count ? words->ids[row] : WORD_NONE;
}

/* A word as a name, in the arena. One in double quotes is taken as a JSON string. */
const char *words_spell(struct arena *arena, struct span text);
