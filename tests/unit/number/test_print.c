/* number_print against printf and strtod, and the twins of the list printers against number_print. */
#include "tests/unit/number/values.h"

#define MAX_DIGITS 17
#define MAX_COUNT 2500
#define TEXT_BYTES (NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES)

/* digits * 10^exponent, with no trailing zeros: what a text means, whatever its notation. */
struct meaning {
    unsigned long long digits;
    int exponent, digit_count;
};

static struct meaning meaning_of(const char *text)
{
    struct meaning meaning = {0};
    bool after_point = false;
    for (text += *text == '-'; *text && *text != 'e'; text++) {
        if (*text == '.') {
            after_point = true;
            continue;
        }
        meaning.digits = meaning.digits * 10 + (unsigned)(*text - '0');
        meaning.digit_count += meaning.digits != 0;
        meaning.exponent -= after_point;
    }
    meaning.exponent += *text ? (int)strtol(text + 1, NULL, 10) : 0;
    for (; meaning.digits && meaning.digits % 10 == 0; meaning.digits /= 10) {
        meaning.exponent++;
        meaning.digit_count--;
    }
    return meaning;
}

static void expect_same_meaning(const char *text, const char *expected)
{
    struct meaning ours = meaning_of(text), theirs = meaning_of(expected);
    if (ours.digits != theirs.digits || ours.exponent != theirs.exponent || (*text == '-') != (*expected == '-'))
        fail_msg("printed %s for %s", text, expected);
}

/* Also checks that the text is short enough, is JSON, and has no trailing zero after a point. */
static void print(char text[TEXT_BYTES], double value, int digits)
{
    memset(text, 0, TEXT_BYTES);
    char *end = number_print(text, value, digits);
    *end = '\0';
    double read;
    assert_true(end - text < NUMBER_MAX_BYTES && number_parse_json(text, &read) == end && isfinite(read));
    assert_true(!strchr(text, '.') || text[strcspn(text, "e") - 1] != '0');
}

static bool reads_as(unsigned long long digits, int exponent, double value)
{
    char text[TEXT_BYTES];
    snprintf(text, sizeof text, "%llue%d", digits, exponent);
    return strtod(text, NULL) == fabs(value);
}

static void check_shortest(double value)
{
    char text[TEXT_BYTES], closest[TEXT_BYTES];
    print(text, value, 0);
    if (strtod(text, NULL) != value)
        fail_msg("%s does not read back as %a", text, value);
    if (value == 0)
        return;

    /* If any shorter text reads back, so does one of the two on either side of ours. */
    struct meaning ours = meaning_of(text);
    if (ours.digit_count > 1 && (reads_as(ours.digits / 10, ours.exponent + 1, value) ||
                                 reads_as(ours.digits / 10 + 1, ours.exponent + 1, value)))
        fail_msg("%s is not the shortest", text);

    snprintf(closest, sizeof closest, "%.*e", ours.digit_count - 1, value);
    if (strtod(closest, NULL) == value)
        expect_same_meaning(text, closest);
}

static void check_rounded(double value, int digits)
{
    char text[TEXT_BYTES], expected[TEXT_BYTES];
    print(text, value, digits);
    snprintf(expected, sizeof expected, "%.*e", digits - 1, value);
    if (value != 0 && (fabs(value) < 1e308 || isfinite(strtod(expected, NULL))))
        expect_same_meaning(text, expected);
}

enum symmetry {
    NONE,
    MIRRORED,
    NEGATED
};

/* The buffers are of exact size for a sanitizer, and a guard byte stands in for one. */
static void check_list(const double *values, size_t count, int digits, enum symmetry symmetry)
{
    static char expected[MAX_COUNT * NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES];
    size_t given = symmetry == NONE ? count : (count + 1) / 2;
    char *end = expected;
    for (size_t i = 0; i < count; i++) {
        end = number_print(end, i < given ? values[i] : values[count - 1 - i] * (symmetry == NEGATED ? -1 : 1), digits);
        *end++ = ',';
    }
    size_t bytes = (size_t)(end - expected);

    double *input = memcpy(malloc(max_size(given * sizeof *input, 1)), values, given * sizeof *input);
    FOR_EACH_TWIN(level)
    {
        char *text = memset(malloc(bytes + NUMBER_PADDING_BYTES + 1), '#', bytes + NUMBER_PADDING_BYTES + 1);
        end = symmetry == NONE ? number_print_list(level, text, input, count, digits)
                               : number_print_mirrored(level, text, input, count, digits, symmetry == NEGATED);
        for (size_t i = 0; i < bytes; i++)
            if (text[i] != expected[i])
                fail_msg("%s printed %.40s for %.40s", cpu_level_names[level], text + i - min_size(i, 20),
                         expected + i - min_size(i, 20));
        assert_true(end == text + bytes && end[NUMBER_PADDING_BYTES] == '#');
        free(text);
    }
    free(input);
}

TEST(notation)
{
    static const struct {
        double value;
        int digits;
        const char *text;
    } cases[] = {
        {0.0, 0, "0"},
        {-0.0, 0, "0"},
        {-0.0, 3, "0"},
        {-2, 0, "-2"},
        {1200, 0, "1200"},
        {0.1 + 0.2, 0, "0.30000000000000004"},
        {-1.2345678901234568e-5, 0, "-0.000012345678901234568"},
        {9.5e-6, 0, "9.5e-6"},
        {9999999999999998.0, 0, "9999999999999998"},
        {1e16, 0, "1e+16"},
        {1e23, 0, "1e+23"},
        {-DBL_MIN, 0, "-2.2250738585072014e-308"},
        {DBL_TRUE_MIN, 0, "5e-324"},
        {DBL_TRUE_MIN, 17, "4.9406564584124654e-324"},
        {0.1, 17, "0.10000000000000001"},
        {123456, 2, "120000"},
        {0.99999, 3, "1"},
        {0.125, 2, "0.12"},
        {0.375, 2, "0.38"},
        {250, 1, "200"},
        {350, 1, "400"},
        {DBL_MAX, 0, "1.7976931348623157e+308"},
        {DBL_MAX, 16, "1.797693134862315e+308"},
        {-DBL_MAX, 2, "-1.7e+308"},
        {1.6e308, 1, "1e+308"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[TEXT_BYTES];
        print(text, cases[i].value, cases[i].digits);
        assert_string_equal(text, cases[i].text);
    }
}

static void check_with_neighbours(double value)
{
    double below = nextafter(value, 0), above = nextafter(value, DBL_MAX);
    const double values[] = {nextafter(below, 0), below, value, -above};
    for (int digits = 0; digits <= MAX_DIGITS; digits++) {
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            if (digits == 0)
                check_shortest(values[i]);
            else
                check_rounded(values[i], digits);
        }
        check_list(values, COUNT_OF(values), digits, NONE);
    }
}

TEST(every_power_of_two_and_ten)
{
    for (int exponent = -1074; exponent <= 1023; exponent++)
        check_with_neighbours(ldexp(1, exponent));
    for (int exponent = -323; exponent <= 308; exponent++)
        check_with_neighbours((double)powl(10, exponent));
    check_with_neighbours(DBL_MAX);
}

static void fill(double *values, size_t count, uint64_t *seed)
{
    for (size_t i = 0; i < count; i++)
        values[i] = varied_double(seed);
}

TEST(a_million_seeded_values)
{
    uint64_t seed = 1;
    double values[MAX_COUNT];
    for (int round = 0; round < 1000000 / MAX_COUNT; round++) {
        int digits = 1 + round % MAX_DIGITS;
        fill(values, MAX_COUNT, &seed);
        for (size_t i = 0; i < MAX_COUNT; i++) {
            check_shortest(values[i]);
            check_rounded(values[i], digits);
        }
        check_list(values, MAX_COUNT, 0, NONE);
        check_list(values, MAX_COUNT, digits, NONE);
    }
}

TEST(lists_of_every_length)
{
    uint64_t seed = 2;
    double values[MAX_COUNT];
    for (size_t count = 0; count <= 300; count++) {
        fill(values, count, &seed);
        for (enum symmetry symmetry = NONE; symmetry <= NEGATED; symmetry++) {
            check_list(values, count, 0, symmetry);
            check_list(values, count, 1 + random_below(&seed, MAX_DIGITS), symmetry);
        }
    }
}

TEST(mirrors_of_the_shortest_and_longest_texts)
{
    static const double repeated[] = {0.0, -0.0, 7, 0.5, -DBL_MIN, DBL_MIN};
    double values[MAX_COUNT];
    for (size_t k = 0; k < COUNT_OF(repeated); k++) {
        for (size_t i = 0; i < MAX_COUNT; i++)
            values[i] = repeated[k];
        for (size_t count = 0; count <= MAX_COUNT; count += 1 + count / 16)
            check_list(values, count, 0, NEGATED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notation),
        cmocka_unit_test(every_power_of_two_and_ten),
        cmocka_unit_test(a_million_seeded_values),
        cmocka_unit_test(lists_of_every_length),
        cmocka_unit_test(mirrors_of_the_shortest_and_longest_texts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
