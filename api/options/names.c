#include "api/options/names.h"

#include "api/options/table.h"
#include "core/base/common.h"

#include <ctype.h>
#include <string.h>

#define MAX_LETTERS 24

/* Names from SciPy, librosa and common speech. The vague ones may as well be a device's own notes. */
static const struct {
    const char *name;
    enum option_id option;
    bool is_vague;
} synonyms[] = {
    {"sampling_rate", OPTION_SAMPLE_RATE, false},
    {"sampling_frequency", OPTION_SAMPLE_RATE, false},
    {"sample_frequency", OPTION_SAMPLE_RATE, false},
    {"rate", OPTION_SAMPLE_RATE, true},
    {"sr", OPTION_SAMPLE_RATE, true},
    {"hz", OPTION_SAMPLE_RATE, true},
    {"nperseg", OPTION_SEGMENT, false},
    {"noverlap", OPTION_OVERLAP, false},
    {"hop_length", OPTION_HOP, false},
    {"scaling", OPTION_SCALE, true},
};

static const char *next_letter(const char *text)
{
    while (*text == '_' || *text == '-' || *text == ' ' || *text == '\t')
        text++;
    return text;
}

bool option_same_spelling(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = next_letter(a);
        b = next_letter(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

static bool is_in_scope(enum option_id id, enum option_scope scope)
{
    return scope == ALL_OPTIONS || option_table[id].beside_samples;
}

enum option_id option_find_among(const char *name, enum option_scope scope)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++)
        if (option_same_spelling(name, option_name(id)) && is_in_scope(id, scope))
            return id;
    return option_same_spelling(name, "fs") ? OPTION_SAMPLE_RATE : OPTION_COUNT;
}

enum option_id option_find(const char *key)
{
    return option_find_among(key, OPTIONS_BESIDE_SAMPLES);
}

struct letters {
    char at[MAX_LETTERS];
    size_t count;
};

static struct letters letters_of(const char *name)
{
    struct letters letters = {0};
    for (name = next_letter(name); *name && letters.count < MAX_LETTERS; name = next_letter(name + 1))
        letters.at[letters.count++] = (char)tolower((unsigned char)*name);
    return letters;
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const struct letters *a, const struct letters *b)
{
    size_t cost[MAX_LETTERS + 1][MAX_LETTERS + 1];
    for (size_t i = 0; i <= a->count; i++) {
        for (size_t j = 0; j <= b->count; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = min_size(min_size(cost[i - 1][j], cost[i][j - 1]) + 1,
                                cost[i - 1][j - 1] + (a->at[i - 1] != b->at[j - 1]));
            if (i > 1 && j > 1 && a->at[i - 1] == b->at[j - 2] && a->at[i - 2] == b->at[j - 1])
                best = min_size(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a->count][b->count];
}

/* Short names must be closer, so that "type", "min" and "gps" do not pass for dtype, f_min and gaps. */
static bool is_near_miss(const struct letters *typed, const struct letters *option, size_t distance)
{
    if (typed->count < 4 || option->count < 4)
        return false;
    return distance <= (option->count >= 8 ? 2 : 1) && (typed->at[0] == option->at[0] || option->count >= 6);
}

struct option_guess option_guess(const char *name, const struct route *route, enum option_scope scope)
{
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (option_same_spelling(name, synonyms[i].name))
            return (struct option_guess){synonyms[i].option, .is_synonym = true, .is_near_miss = !synonyms[i].is_vague};

    struct letters typed = letters_of(name);
    struct option_guess guess = {0};
    size_t best_rank = SIZE_MAX;
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (!is_in_scope(id, scope))
            continue;
        struct letters option = letters_of(option_name(id));
        size_t distance = edit_distance(&typed, &option);
        bool is_near = is_near_miss(&typed, &option, distance);
        bool applies = option_applies(id, route);
        size_t rank = 2 * distance + !applies;
        if (rank < best_rank && (applies || is_near)) {
            best_rank = rank;
            guess = (struct option_guess){.nearest = id, .is_near_miss = is_near};
        }
    }
    return guess;
}
