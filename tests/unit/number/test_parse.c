/* Single numbers, against strtod and a published corpus. */
#include "tests/unit/number/values.h"

#define CORPUS_DIR "../shared/data/numbers/"
#define REFUSED (-1)

static void expect_bits(const char *text, double value, double expected)
{
    if (bits_of(value) != bits_of(expected))
        fail_msg("%.80s read as %a, not %a", text, value, expected);
}

/* Reads a JSON number alone, as a table cell, and in a list long enough for the fast twins. */
static void expect_reading(const char *number, double expected)
{
    enum {
        REPEATS = 12
    };
    size_t bytes = strlen(number);
    char *text = calloc(REPEATS * (bytes + 1) + NUMBER_PADDING_BYTES, 1);
    for (char *at = text; at < text + REPEATS * (bytes + 1); at += bytes + 1)
        *stpcpy(at, number) = ',';

    double values[REPEATS] = {0};
    assert_true(number_parse_json(text, &values[0]) == text + bytes);
    expect_bits(number, values[0], expected);
    assert_true(number_parse_loose(text, '.', &values[1]) == text + bytes);
    expect_bits(number, values[1], expected);

    FOR_EACH_TWIN(level)
    {
        const char *cursor = text;
        size_t count = number_parse_list(level, &cursor, values, REPEATS);
        assert_int_equal(count, isinf(expected) ? 0 : REPEATS);
        for (size_t i = 0; i < count; i++)
            expect_bits(number, values[i], expected);
    }
    free(text);
}

static void expect_like_strtod(const char *number)
{
    expect_reading(number, strtod(number, NULL));
}

TEST(numbers_end_where_their_grammar_says)
{
    static const struct {
        const char *text;
        int json_bytes, loose_bytes;
    } cases[] = {
        {"0", 1, 1},
        {"-0", 2, 2},
        {"12.5x", 4, 4},
        {"1E+2", 4, 4},
        {"1e-02.5", 5, 5},
        {"1.2.3", 3, 3},
        {"007", 1, 3},
        {"-01.5", 2, 5},
        {"0x10", 1, 1},
        {"5.", 1, 2},
        {"5.e3", 1, 4},
        {"1e", 1, 1},
        {"1e+", 1, 1},
        {"1e+-2", 1, 1},
        {"1:", 1, 1},
        {"1/", 1, 1},
        {"1\xB1", 1, 1},
        {"+1", REFUSED, 2},
        {".5", REFUSED, 2},
        {"-.5e1", REFUSED, 5},
        {"", REFUSED, REFUSED},
        {"-", REFUSED, REFUSED},
        {".", REFUSED, REFUSED},
        {".e1", REFUSED, REFUSED},
        {"+-1", REFUSED, REFUSED},
        {" 1", REFUSED, REFUSED},
        {"NaN", REFUSED, REFUSED},
        {"-Infinity", REFUSED, REFUSED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = padded_copy(cases[i].text);
        double value;
        const char *end = number_parse_json(text, &value);
        assert_int_equal(end ? end - text : REFUSED, cases[i].json_bytes);
        end = number_parse_loose(text, '.', &value);
        assert_int_equal(end ? end - text : REFUSED, cases[i].loose_bytes);
        free(text);
    }
}

TEST(the_decimal_mark_may_be_a_comma)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"-1,5;", -1.5},
                 {",25", 0.25},
                 {"1.5", 1},
                 {"+002,5e2", 250},
                 {"9007199254740993,000000000000000000001", 9007199254740994.0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = padded_copy(cases[i].text);
        double value = NAN;
        assert_non_null(number_parse_loose(text, ',', &value));
        expect_bits(text, value, cases[i].value);
        free(text);
    }
}

TEST(the_limits_of_a_double_and_of_an_integer)
{
    static const char *const cases[] = {
        "-0.0",
        "0e999999999999999999999999",
        "-1e-999999999999999999999999",
        "1e18446744073709551616",
        "1e4294967296",
        "1e0000000000000000000000001",
        "1.7976931348623158e308",
        "-1.7976931348623159e308",
        "2.2250738585072011e-308",
        "2.2250738585072014e-308",
        "2.4703282292062327e-324",
        "2.4703282292062328e-324",
        "9007199254740993",
        "9007199254740993.0",
        "9999999999999999999",
        "18446744073709551616",
        "0.18446744073709551616",
        "0.000000000000000000000000",
        "99999999999999999999999",
        "999999999999999999999999",
        "1e23",
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_like_strtod(cases[i]);
}

TEST(every_exponent)
{
    uint64_t seed = 1;
    char text[64];
    for (int exponent = -370; exponent <= 320; exponent++) {
        for (int bits = 1; bits <= 64; bits++) {
            snprintf(text, sizeof text, "%llue%d", (unsigned long long)(random_bits(&seed) >> (64 - bits)), exponent);
            expect_like_strtod(text);
        }
    }
}

/* Halfway between two doubles exactly, then a hair above, then cut short. A long double holds the halfway point. */
TEST(halfway_cases)
{
    uint64_t seed = 2;
    for (int i = 0; i < 4000; i++) {
        double below = fabs(varied_double(&seed));
        char text[1024];
        snprintf(text, sizeof text, "%.800Le", ((long double)below + nextafter(below, DBL_MAX)) / 2);
        expect_like_strtod(text);
        char *exponent = strchr(text, 'e');
        exponent[-1] = '1';
        expect_like_strtod(text);
        memmove(text + 17 + random_below(&seed, 10), exponent, strlen(exponent) + 1);
        expect_like_strtod(text);
    }
}

TEST(halfway_cases_of_few_digits)
{
    uint64_t seed = 3;
    char text[64];
    for (int i = 0; i < 20000; i++) {
        uint64_t odd_54_bits = random_bits(&seed) >> 10 | (uint64_t)1 << 53 | 1;
        int exponent = random_below(&seed, 28) - 7;
        snprintf(text, sizeof text, "%.*Lf", exponent < 0 ? -exponent : 0, ldexpl(odd_54_bits, exponent));
        expect_like_strtod(text);
    }
}

static void expect_with_zeros(const char *before, const char *after, double expected)
{
    enum {
        ZEROS = 1000000
    };
    char *text = calloc(ZEROS + 2 * NUMBER_PADDING_BYTES, 1);
    char *zeros = memset(stpcpy(text, before), '0', ZEROS);
    const char *end = stpcpy(zeros + ZEROS, after);
    double value = NAN;
    assert_true(number_parse_json(text, &value) == end);
    expect_bits(text, value, expected);
    free(text);
}

TEST(a_million_digits)
{
    expect_with_zeros("9007199254740993.", "", 9007199254740992);
    expect_with_zeros("9007199254740993.", "1", 9007199254740994.0);
    expect_with_zeros("0.", "25e1000001", 2.5);
    expect_with_zeros("25", "e-1000001", 2.5);
    expect_with_zeros("1e", "2", 100);
    expect_with_zeros("-1", "", -INFINITY);
    expect_with_zeros("0.", "1", 0);
}

/* A line holds the bits of a half, a float and a double in hex, then the text. */
static void check_corpus(FILE *file)
{
    enum {
        DOUBLE_COLUMN = 14,
        TEXT_COLUMN = 31
    };
    char line[4096] = "";
    int lines = 0;
    for (; fgets(line, sizeof line - NUMBER_PADDING_BYTES, file); lines++) {
        char *text = line + TEXT_COLUMN, *end = text + strcspn(text, "\n");
        *end = '\0';
        double expected = double_of(strtoull(line + DOUBLE_COLUMN, NULL, 16)), value = NAN;
        assert_true(number_parse_loose(text, '.', &value) == end);
        expect_bits(text, value, expected);
        if (number_parse_json(text, &value) == end)
            expect_reading(text, expected);
    }
    assert_true(lines > 0);
}

TEST(the_published_corpus)
{
    static const char *const paths[] = {CORPUS_DIR "freetype-2-7.txt", CORPUS_DIR "lemire-fast-float.txt",
                                        CORPUS_DIR "more-test-cases.txt"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        FILE *file = fopen(paths[i], "r");
        if (!file) {
            skip();
            return;
        }
        check_corpus(file);
        fclose(file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_end_where_their_grammar_says),
        cmocka_unit_test(the_decimal_mark_may_be_a_comma),
        cmocka_unit_test(the_limits_of_a_double_and_of_an_integer),
        cmocka_unit_test(every_exponent),
        cmocka_unit_test(halfway_cases),
        cmocka_unit_test(halfway_cases_of_few_digits),
        cmocka_unit_test(a_million_digits),
        cmocka_unit_test(the_published_corpus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
