#include "api/decode/time/date.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <stdio.h>

TEST(text_that_only_looks_like_time_is_none)
{
    static const char *const texts[] = {
        "1/15",       "1.2.3",         "10 20 30", "2024-13",          "2024-02-30",       "2023-366",
        "2024.152",   "2024-W54",      "2024Q5",   "Q0 2024",          "Jan Feb",          "Jan Feb 2024",
        "12:60",      "12:30:61",      "12:",      "13:00 PM",         "2024-01-01 25:00", "2024-01-01 1260",
        "31/31/2024", "01/02-2024",    "20240531", "2024年13月",       "2024年x",          "2024-01-01 12:00+25:00",
        "12:00 x",    "12:00 01/2024", "3 days",   "2024-01-01 1:2.5", "100/02/2024",      "2024-01-001"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        struct cell cell;
        if (date_read(span_of(texts[i]), &cell))
            fail_msg("%s was read", texts[i]);
    }
}

/* With slashes, a date takes the general reader's way. */
TEST(the_fast_reader_of_dates_agrees_with_the_general_one)
{
    static const char *const tails[] = {"", "Z", ":07", ":60.5Z", ":07.123456789+05:30", ":07.1234567891", "-11:00"};
    uint64_t seed = 1;
    for (size_t i = 0; i < 20000; i++) {
        char text[64];
        uint64_t bits = random_bits(&seed);
        snprintf(text, sizeof text, "%04u-%02u-%02uT%02u:%02u%s", (unsigned)(bits % 9000 + 1000),
                 (unsigned)(bits >> 16) % 14, (unsigned)(bits >> 24) % 33, (unsigned)(bits >> 32) % 26,
                 (unsigned)(bits >> 40) % 62, tails[i % 7]);
        struct cell fast, general;
        bool is_date = date_read(span_of(text), &fast);
        text[4] = text[7] = '/';
        assert_int_equal(is_date, date_read(span_of(text), &general));
        assert_true(!is_date || (fast.value == general.value && fast.remainder == general.remainder &&
                                 fast.date_traits == general.date_traits));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_that_only_looks_like_time_is_none),
        cmocka_unit_test(the_fast_reader_of_dates_agrees_with_the_general_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
