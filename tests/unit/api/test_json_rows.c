/* The fast paths through JSON beside their plain twins, on whole and on damaged text. */
#include "api/decode/json/syntax/brackets.h"
#include "api/decode/json/syntax/scanner.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "tests/support/json_twins.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <stdio.h>

#define TEXT_BYTES (256 * KIB)
#define PICK(seed, choices) (choices)[random_bits(seed) % COUNT_OF(choices)]

struct text {
    char at[TEXT_BYTES + API_BODY_PADDING_BYTES];
    size_t bytes;
};

static void add(struct text *text, const char *piece)
{
    assert_true(text->bytes + strlen(piece) < TEXT_BYTES);
    text->bytes = (size_t)(stpcpy(text->at + text->bytes, piece) - text->at);
}

/* In a row, T stands for a time, N for a number and W for a word. */
static const struct layout {
    const char *start, *row, *joint, *end;
} layouts[] = {
    {"[", "{\"ts\":T,\"x\":N,\"y\":N}", ",", "]"},
    {"", "{\"ts\": T, \"site\": W, \"acc\": {\"x\": N}, \"v\": [N, N], \"none\": null}", "\r\n", "\n"},
    {"{\"data\": [\n", "  {\n    \"a rather long key, of more than two vectors\": \"N\",\n    \"t\": T\n  }", ",\n",
     "\n]}"},
    {"[", "[T,N]", ",", "]"},
    {"", "[T, N, W] // a note", "\n", ""},
    {"{\"resultType\":\"matrix\",\"result\":[{\"metric\":{},\"values\":[", "[T,\"N\"]", ",", "]}]}"},
    {"{\"decimal\":\"comma\",\"data\":[", "[T,\"N\",N]", ",", "]}"},
};

struct style {
    unsigned time, number;
    unsigned odd_one_in; /* how rare a value of another kind is */
};

static void add_value(struct text *text, char kind, size_t row, struct style style, uint64_t *seed)
{
    static const char *const odd[] = {"null",
                                      "NaN",
                                      "1e999",
                                      "-0",
                                      "1e9",
                                      "123456789.5",
                                      "true",
                                      "[1]",
                                      "{}",
                                      "0.000000000000000000000000000000001",
                                      "12345678901234567890"};
    static const char *const words[] = {"\"a\"", "\"\"", "\"a \\\"b\\\" \\u00e9\"", "\"sixteen bytes or more\"",
                                        "false"};
    static const char *const times[] = {"%zu",
                                        "1700000%03zu",
                                        "1700000%03zu.781",
                                        "1700000000.%06zu",
                                        "1700000%03zu000000001",
                                        "\"2024-01-01T00:00:00.%03zuZ\""};
    static const char *const numbers[] = {"%.0f", "%.4f", "%.17g", "%.3e"};
    char piece[64];
    if (kind == 'T')
        snprintf(piece, sizeof piece, times[style.time % COUNT_OF(times)], row);
    else
        snprintf(piece, sizeof piece, numbers[style.number % COUNT_OF(numbers)], 200 * random_sample(seed));
    add(text, random_bits(seed) % style.odd_one_in == 0 ? PICK(seed, odd) : kind == 'W' ? PICK(seed, words) : piece);
}

static void write_rows(struct text *text, uint64_t *seed)
{
    static const unsigned rarities[] = {3, 50, 1000, UINT32_MAX};
    const struct layout *layout = &PICK(seed, layouts);
    struct style style = {(unsigned)random_bits(seed), (unsigned)random_bits(seed), PICK(seed, rarities)};
    memset(text, 0, sizeof *text);
    add(text, layout->start);
    for (size_t row = 0, count = 2 + random_bits(seed) % 600; row < count; row++) {
        add(text, row ? layout->joint : "");
        for (const char *at = layout->row; *at; at++)
            if (strchr("TNW", *at))
                add_value(text, *at, row, style, seed);
            else
                add(text, (char[]){*at, '\0'});
    }
    add(text, layout->end);
}

static void damage(struct text *text, uint64_t *seed)
{
    static const char bytes[] = "\"\\,:[]{}.-+e0x /#\n\x80";
    size_t place = random_bits(seed) % text->bytes;
    if (random_bits(seed) % 4) {
        text->at[place] = PICK(seed, bytes); /* its NUL too */
        return;
    }
    memset(text->at + place, 0, text->bytes - place);
    text->bytes = place;
}

static size_t count_read(uint64_t seed, size_t rounds, bool is_damaged, size_t max_samples)
{
    static struct text text;
    size_t read_count = 0;
    enum cpu_level level = CPU_PLAIN;
    for (size_t round = 0; round < rounds; round++) {
        level = next_level(level) < CPU_LEVEL_COUNT ? next_level(level) : next_level(CPU_PLAIN);
        write_rows(&text, &seed);
        if (is_damaged)
            damage(&text, &seed);
        bool is_read;
        struct source source = {.start = text.at, .end = text.at + text.bytes};
        if (!json_twins_agree(source, (struct api_settings){.max_samples = max_samples, .level = level}, &is_read))
            fail_msg("round %zu, at level %s: %.300s", round, cpu_level_names[level], text.at);
        read_count += is_read;
    }
    return read_count;
}

TEST(whole_rows_are_read_alike)
{
    assert_in_range(count_read(1, 400, false, MIB), 300, 400);
}

TEST(damaged_rows_are_read_or_refused_alike)
{
    assert_in_range(count_read(2, 1000, true, MIB), 50, 500);
}

TEST(the_limit_on_samples_is_met_alike)
{
    assert_in_range(count_read(3, 100, false, 300), 20, 80);
}

TEST(brackets_end_where_the_scanner_does)
{
    static const char *const in_string[] = {"\\\\", "\\\"", "]", "}", "[", "{", "/", "#", "a", "\\\\\\\\\\\\"};
    static struct text text;
    uint64_t seed = 4;
    for (size_t round = 0; round < 2000; round++) {
        memset(text.at, 0, text.bytes);
        text.bytes = 0;
        add(&text, "[0");
        for (size_t count = random_bits(&seed) % 12; count > 0; count--) {
            add(&text, ",{\"k\":[\"");
            for (size_t pieces = random_bits(&seed) % 50; pieces > 0; pieces--)
                add(&text, PICK(&seed, in_string));
            add(&text, "\"]}");
        }
        assert_null(brackets_find_end(text.at + 1));
        add(&text, "]]/");
        struct scanner scanner = scanner_at(text.at, 0);
        assert_int_equal(scanner_skip(&scanner).bytes, text.bytes - 2);
        assert_ptr_equal(brackets_find_end(text.at + 1), scanner.at);
    }
}

int main(void)
{
    api_init();
    memory_set_limit(GIB);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_rows_are_read_alike),
        cmocka_unit_test(damaged_rows_are_read_or_refused_alike),
        cmocka_unit_test(the_limit_on_samples_is_met_alike),
        cmocka_unit_test(brackets_end_where_the_scanner_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
