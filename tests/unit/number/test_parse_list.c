/* The twins of number_parse_list, against a slow reader made of strspn and strtod. */
#include "tests/unit/number/values.h"

#define MAX_COUNT 1000
#define MAX_ELEMENT_BYTES 100
#define DIGITS "0123456789"
#define WHITESPACE " \t\r\n"

/* How the elements of a list are written. The fast twins pick their steps by the longest, the gaps and the exponents.
 */
struct style {
    int max_digits;
    int exponents_in_100;
    const char *before, *after;
};

static const char *skip_json_number(const char *text)
{
    text += *text == '-';
    size_t digits = strspn(text, DIGITS);
    if (digits == 0 || (digits > 1 && *text == '0'))
        return NULL;
    text += digits;
    if (*text == '.' && strspn(text + 1, DIGITS) > 0)
        text += 1 + strspn(text + 1, DIGITS);
    if (*text != 'e' && *text != 'E')
        return text;
    text += 1 + (text[1] == '+' || text[1] == '-');
    return strspn(text, DIGITS) > 0 ? text + strspn(text, DIGITS) : NULL;
}

static size_t read_slowly(const char **cursor, double *values, size_t capacity)
{
    size_t count = 0;
    for (; count < capacity; count++) {
        const char *end = skip_json_number(*cursor + strspn(*cursor, WHITESPACE));
        if (!end || end[strspn(end, WHITESPACE)] != ',')
            break;
        char element[MAX_ELEMENT_BYTES] = "";
        const char *start = *cursor + strspn(*cursor, WHITESPACE);
        memcpy(element, start, min_size((size_t)(end - start), sizeof element - 1));
        values[count] = strtod(element, NULL);
        if (isinf(values[count]))
            break;
        *cursor = strchr(end, ',') + 1;
    }
    return count;
}

/* The buffers are of exact size, so that a sanitizer sees any stray access. Returns how many elements were read. */
static size_t check_list(const char *list, size_t capacity)
{
    const double guard = 12345;
    static double expected[MAX_COUNT];
    char *text = padded_copy(list);
    const char *expected_cursor = text;
    size_t count = read_slowly(&expected_cursor, expected, capacity);

    FOR_EACH_TWIN(level)
    {
        double *values = malloc((capacity + 1) * sizeof *values);
        values[capacity] = guard;
        const char *cursor = text;
        if (number_parse_list(level, &cursor, values, capacity) != count || cursor != expected_cursor)
            fail_msg("%s stopped at \"%.40s\", not \"%.40s\"", cpu_level_names[level], cursor, expected_cursor);
        for (size_t i = 0; i < count; i++)
            if (bits_of(values[i]) != bits_of(expected[i]))
                fail_msg("%s read %.17g, not %.17g", cpu_level_names[level], values[i], expected[i]);
        assert_true(values[capacity] == guard);
        free(values);
    }
    free(text);
    return count;
}

static struct style random_style(uint64_t *seed)
{
    static const int exponents_in_100[] = {0, 0, 5, 100};
    static const char *const gaps[] = {"", "", "", " ", " ", "  ", "\r\n\t", "\n                                 "};
    struct style style = {.max_digits = 1 + random_below(seed, 26)};
    style.exponents_in_100 = exponents_in_100[random_below(seed, COUNT_OF(exponents_in_100))];
    style.before = gaps[random_below(seed, COUNT_OF(gaps))];
    style.after = random_below(seed, 8) ? "" : gaps[random_below(seed, COUNT_OF(gaps))];
    return style;
}

static char *write_element(char *out, const struct style *style, uint64_t *seed)
{
    out = stpcpy(out, style->before);
    out = stpcpy(out, random_below(seed, 2) ? "-" : "");
    int digits = 1 + random_below(seed, style->max_digits);
    int whole_digits = 1 + random_below(seed, digits);
    for (int i = 0; i < digits; i++) {
        if (i == whole_digits)
            *out++ = '.';
        *out++ = DIGITS[i == 0 && whole_digits > 1 ? 1 + random_below(seed, 9) : random_below(seed, 10)];
    }
    if (random_below(seed, 100) < style->exponents_in_100) {
        static const char *const marks[] = {"e", "e-", "e+", "E", "E-0", "e+000"};
        out = stpcpy(out, marks[random_below(seed, COUNT_OF(marks))]);
        out += sprintf(out, "%d", random_below(seed, random_below(seed, 4) ? 20 : 280));
    }
    return stpcpy(stpcpy(out, style->after), ",");
}

/* The text lasts until the next call. */
static char *random_list(uint64_t *seed, size_t count)
{
    static char list[MAX_COUNT * (MAX_ELEMENT_BYTES + 10)];
    struct style style = random_style(seed);
    char *end = list;
    *end = '\0';
    for (size_t i = 0; i < count; i++)
        end = write_element(end, &style, seed);
    return list;
}

TEST(two_million_seeded_elements)
{
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++)
        assert_int_equal(check_list(random_list(&seed, MAX_COUNT), MAX_COUNT), MAX_COUNT);
}

TEST(every_length_and_capacity)
{
    uint64_t seed = 2;
    for (size_t count = 0; count <= 320; count++) {
        assert_int_equal(check_list(random_list(&seed, count), MAX_COUNT), count);
        assert_int_equal(check_list(random_list(&seed, count), count), count);
        assert_int_equal(check_list(random_list(&seed, count + 100), count), count);
    }
}

TEST(the_text_may_end_at_any_byte)
{
    uint64_t seed = 3;
    for (int i = 0; i < 10; i++) {
        char *list = random_list(&seed, 60);
        for (size_t bytes = strlen(list); bytes-- > 0;) {
            list[bytes] = '\0';
            assert_true(check_list(list, MAX_COUNT) < 60);
        }
    }
}

/* One for each set of steps that a fast twin may pick. */
static const char *const fillers[] = {"-2.5", "-1234567.125", "-0.12345678901234567", "2.5e-7"};

/* The text lasts until the next call. */
static const char *list_around(const char *element, size_t place, const char *filler, size_t count)
{
    static char list[MAX_COUNT * MAX_ELEMENT_BYTES];
    char *end = list;
    for (size_t k = 0; k < count; k++)
        end = stpcpy(stpcpy(end, k == place ? element : filler), ",");
    return list;
}

static void expect_stop_in_any_place(const char *fault)
{
    for (size_t f = 0; f < COUNT_OF(fillers); f++)
        for (size_t place = 0; place < 70; place++)
            assert_int_equal(check_list(list_around(fault, place, fillers[f], 80), MAX_COUNT), place);
}

TEST(it_stops_at_anything_else_in_any_place)
{
    static const char *const faults[] = {
        "",    " ",  "-",     "01",  "-00",  "1.", ".5",   "+1",   "1.2.3", "1..2", "1e",    "1e+",    "e5",    "1 2",
        "- 1", "1-", "1e1e1", "NaN", "null", "1]", "1.e1", "1e.1", "[1]",   "\f1",  "1e999", "-1e309", "\"1\"", "--1"};
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        expect_stop_in_any_place(faults[i]);
}

TEST(it_sees_a_fault_however_many_digits_follow)
{
    static const char *const starts[] = {"0", " -0", "1.2.", "1e2.", "1e-2e-", "1-", "1 ", "\xB1"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        for (int digits = 1; digits <= 40; digits++) {
            char fault[MAX_ELEMENT_BYTES];
            snprintf(fault, sizeof fault, "%s%0*d", starts[i], digits, 1);
            for (size_t f = 0; f < COUNT_OF(fillers); f++)
                assert_int_equal(check_list(list_around(fault, 13, fillers[f], 30), MAX_COUNT), 13);
        }
    }
}

/* With a character of each kind. Its place varies, so it meets the edges of blocks and words. */
TEST(every_short_element)
{
    static const char alphabet[] = "01.-+e ";
    const size_t kinds = sizeof alphabet - 1;
    uint64_t seed = 5;
    for (size_t index = 1; index < 140000; index++) {
        char element[MAX_ELEMENT_BYTES] = "", *end = element;
        for (size_t rest = index; rest > 0; rest = (rest - 1) / kinds)
            *end++ = alphabet[(rest - 1) % kinds];
        const char *filler = fillers[random_below(&seed, COUNT_OF(fillers))];
        check_list(list_around(element, (size_t)random_below(&seed, 16), filler, 17), 17);
    }
}

TEST(damaged_lists)
{
    static const char likely[] = "0019..--+eE,, \n]/:";
    uint64_t seed = 4;
    for (int i = 0; i < 30000; i++) {
        char *list = random_list(&seed, 32);
        int bytes = (int)strlen(list);
        char *damage = list + bytes / 2 + random_below(&seed, bytes / 2 - 4);
        for (int hits = 1 + random_below(&seed, 3); hits > 0; hits--) {
            int byte =
                random_below(&seed, 4) ? likely[random_below(&seed, sizeof likely - 1)] : random_below(&seed, 256);
            damage[random_below(&seed, 4)] = (char)byte;
        }
        check_list(list, 64);
    }
}

TEST(gaps_longer_than_a_search_for_commas)
{
    static char list[40000];
    for (int search = 4096; search <= 8192; search *= 2) {
        for (int gap = search - 200; gap < search + 200; gap++) {
            char *end = list;
            for (int i = 0; i < 60; i++)
                end += sprintf(end, "%*d,", i % 20 == 19 ? gap : 1, i);
            assert_int_equal(check_list(list, MAX_COUNT), 60);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_million_seeded_elements),
        cmocka_unit_test(every_length_and_capacity),
        cmocka_unit_test(the_text_may_end_at_any_byte),
        cmocka_unit_test(it_stops_at_anything_else_in_any_place),
        cmocka_unit_test(it_sees_a_fault_however_many_digits_follow),
        cmocka_unit_test(every_short_element),
        cmocka_unit_test(damaged_lists),
        cmocka_unit_test(gaps_longer_than_a_search_for_commas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
