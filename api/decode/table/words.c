#include "api/decode/table/words.h"

#include "api/jansson_arena.h"
#include "core/base/common.h"

#define FIRST_WORDS 8
#define FIRST_ROWS 64
#define SLOTS_PER_WORD 4
#define MAX_PROBES 48 /* chance never comes near this; words made to collide stay unlisted */

static inline uint64_t load(const char *at, size_t bytes)
{
    uint64_t loaded = 0;
    memcpy(&loaded, at, bytes);
    return loaded;
}

/* No two texts of the same length, up to eight bytes, have the same hash. */
static inline uint64_t hash_of(struct span text)
{
    const char *at = text.start, *end = span_end(text);
    if (text.bytes < 4)
        return text.bytes
                   ? (load(at, 1) | load(at + text.bytes / 2, 1) << 8 | load(end - 1, 1) << 16) * WORDS_HASH_FACTOR
                   : 0;
    if (text.bytes <= 8)
        return (load(at, 4) | load(end - 4, 4) << 32) * WORDS_HASH_FACTOR;
    uint64_t hash = 0;
    for (; end - at > 8; at += 8) {
        hash = (hash ^ load(at, 8)) * WORDS_HASH_FACTOR;
        hash ^= hash >> 32;
    }
    return (hash ^ load(end - 8, 8)) * WORDS_HASH_FACTOR;
}

/* The slot that holds the word, or else the empty one where it belongs; NULL if there is neither nearby. */
static inline uint16_t *find_slot(const struct words *words, struct word wanted)
{
    size_t home = ((wanted.hash ^ wanted.hash >> 32) * WORDS_HASH_FACTOR) >> 48;
    for (size_t probe = 0; words->slots && probe < MAX_PROBES; probe++) {
        uint16_t *slot = &words->slots[(home + probe) & words->slot_mask];
        if (*slot == WORD_NONE)
            return slot;
        const struct word *word = &words->listed[*slot - 1];
        if (word->hash == wanted.hash && word->text.bytes == wanted.text.bytes &&
            (wanted.text.bytes <= 8 || span_equals(word->text, wanted.text)))
            return slot;
    }
    return NULL;
}

uint16_t words_find(const struct words *words, struct span text)
{
    const uint16_t *slot = find_slot(words, (struct word){text, hash_of(text)});
    return slot ? *slot : WORD_NONE;
}

static bool grow_list(struct arena *arena, struct words *words)
{
    size_t capacity = max_size(2 * words->listed_count, FIRST_WORDS);
    struct word *listed = arena_grow(arena, words->listed, capacity, sizeof *listed);
    words->listed = listed ? listed : words->listed;
    uint16_t *slots = arena_alloc_zeroed(arena, capacity * SLOTS_PER_WORD, sizeof *slots);
    if (!listed || !slots)
        return false;
    arena_free(arena, words->slots);
    words->slots = slots;
    words->slot_mask = capacity * SLOTS_PER_WORD - 1;
    for (size_t i = 0; i < words->listed_count; i++) {
        uint16_t *slot = find_slot(words, listed[i]);
        if (slot)
            *slot = (uint16_t)(i + 1);
        else
            words->has_unlisted = true;
    }
    return true;
}

static bool list(struct arena *arena, struct words *words, struct span text, uint16_t *id)
{
    bool is_full = !words->slots || words->listed_count * SLOTS_PER_WORD > words->slot_mask;
    if (is_full && words->listed_count < MAX_WORDS_LISTED && !grow_list(arena, words))
        return false;
    struct word word = {text, hash_of(text)};
    uint16_t *slot = find_slot(words, word);
    if (slot && *slot == WORD_NONE && words->listed_count < MAX_WORDS_LISTED) {
        words->listed[words->listed_count++] = word;
        *slot = (uint16_t)words->listed_count;
    }
    *id = slot && *slot != WORD_NONE ? *slot : WORD_UNLISTED;
    words->has_unlisted |= *id == WORD_UNLISTED;
    return true;
}

bool words_reserve(struct arena *arena, struct words *words, size_t rows)
{
    if (rows <= words->row_capacity)
        return true;
    size_t capacity = rows + rows / 2 + FIRST_ROWS;
    uint16_t *ids = arena_grow(arena, words->ids, capacity, sizeof *ids);
    if (!ids)
        return false;
    words->ids = ids;
    words->row_capacity = capacity;
    return true;
}

bool words_put(struct arena *arena, struct words *words, size_t row, struct span text)
{
    uint16_t id = WORD_UNLISTED;
    if ((!words->has_unlisted && !list(arena, words, text, &id)) || !words_reserve(arena, words, row + 1))
        return false;
    while (words->row_count < row)
        words->ids[words->row_count++] = WORD_NONE;
    words->ids[row] = id;
    words->row_count = max_size(words->row_count, row + 1);
    return true;
}

void words_free(struct arena *arena, struct words *words)
{
    arena_free(arena, words->listed);
    arena_free(arena, words->slots);
    arena_free(arena, words->ids);
    *words = (struct words){0};
}

const char *words_spell(struct arena *arena, struct span text)
{
    bool is_quoted = text.bytes >= 2 && *text.start == '"' && span_end(text)[-1] == '"';
    if (!is_quoted)
        return text_name(arena, text);
    const char *unescaped = json_string_value(jansson_load_small(text.start, text.bytes));
    return text_name(arena, unescaped ? span_of(unescaped) : (struct span){text.start + 1, text.bytes - 2});
}
