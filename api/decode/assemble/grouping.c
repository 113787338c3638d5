#include "api/decode/assemble/grouping.h"

#define SLOT_BITS 12 /* four slots for each group */
#define SLOT_COUNT (1 << SLOT_BITS)
#define MAX_PROBES 48 /* chance never comes near this; keys made to collide count as too many */
#define NAN_BITS 0x7FF8000000000000ULL

bool grouping_start(struct arena *arena, size_t row_count, struct grouping *grouping)
{
    *grouping = (struct grouping){.row_count = row_count, .count = 1};
    return (grouping->of_row = arena_alloc_zeroed(arena, row_count, sizeof *grouping->of_row));
}

/* A number's bits. A gap or a word is a NaN, with the word's id in it. */
static inline uint64_t code_of(const struct column *column, size_t row)
{
    uint16_t id = words_id_at(&column->words, row);
    if (id != WORD_NONE || row >= column->count || isnan(column->values[row]))
        return NAN_BITS | id;
    double value = column->values[row] + column_remainder(column, row);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

struct group_table {
    uint16_t slots[SLOT_COUNT]; /* a group plus 1, or 0 */
    uint64_t codes[MAX_GROUPS];
    uint16_t parents[MAX_GROUPS];
    size_t count;
};

/* The group, which may be new; or MAX_GROUPS if there is no room. */
static inline size_t find_group(struct group_table *groups, uint16_t parent, uint64_t code)
{
    uint64_t hash = (code ^ code >> 32 ^ (uint64_t)parent << 16) * WORDS_HASH_FACTOR;
    size_t home = (hash ^ hash >> 32) * WORDS_HASH_FACTOR >> (64 - SLOT_BITS);
    for (size_t probe = 0; probe < MAX_PROBES; probe++) {
        uint16_t *slot = &groups->slots[(home + probe) % SLOT_COUNT];
        if (*slot == 0) {
            if (groups->count == MAX_GROUPS)
                break;
            groups->codes[groups->count] = code;
            groups->parents[groups->count] = parent;
            *slot = (uint16_t)++groups->count;
        }
        if (groups->codes[*slot - 1] == code && groups->parents[*slot - 1] == parent)
            return *slot - 1U;
    }
    return MAX_GROUPS;
}

void grouping_refine(const struct grouping *coarse, struct column *key, struct grouping *fine)
{
    uint16_t *of_row = fine->of_row;
    const uint16_t *parents = coarse->of_row;
    if (fine != coarse)
        *fine = *coarse;
    fine->of_row = of_row;
    fine->keys[fine->key_count++] = key;
    fine->has_too_many |= key->words.has_unlisted;
    struct group_table groups = {0};
    for (size_t row = 0; row < fine->row_count && !fine->has_too_many; row++) {
        of_row[row] = (uint16_t)find_group(&groups, parents[row], code_of(key, row));
        fine->has_too_many = of_row[row] == MAX_GROUPS;
    }
    fine->count = groups.count;
}

bool grouping_has_key(const struct grouping *grouping, const struct column *column)
{
    for (size_t i = 0; i < grouping->key_count; i++)
        if (grouping->keys[i] == column)
            return true;
    return false;
}

bool grouping_settles(const struct grouping *grouping, const struct column *column)
{
    uint64_t first_codes[MAX_GROUPS];
    size_t met_count = 0;
    for (size_t row = 0; row < grouping->row_count; row++) {
        size_t group = grouping->of_row[row];
        if (group >= met_count)
            first_codes[met_count++] = code_of(column, row);
        else if (first_codes[group] != code_of(column, row))
            return false;
    }
    return !column->words.has_unlisted;
}
