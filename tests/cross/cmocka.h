/* The part of cmocka's interface that the cross-compiled tests use, since the library itself would take a second Debian
 * architecture to install. The first failure ends the program. */
#pragma once

#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct CMUnitTest {
    const char *name;
    void (*run)(void **state);
};

static jmp_buf skip_point;

#define skip() longjmp(skip_point, 1)
#define fail_msg(format, ...) (printf("%s:%d: " format "\n", __FILE__, __LINE__, ##__VA_ARGS__), exit(EXIT_FAILURE))
#define print_error printf
#define fail() fail_msg("failed")

#define assert_true(condition) ((condition) ? (void)0 : fail_msg("%s is false", #condition))
#define assert_false(condition) assert_true(!(condition))
#define assert_null(pointer) assert_true((pointer) == NULL)
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define assert_ptr_equal(a, b) assert_true((const void *)(a) == (const void *)(b))
#define assert_ptr_not_equal(a, b) assert_true((const void *)(a) != (const void *)(b))
#define assert_int_equal(a, b) assert_true((uintmax_t)(a) == (uintmax_t)(b))
#define assert_in_range(value, low, high) assert_true(is_in_range(value, low, high))
#define assert_string_equal(a, b) assert_true(strcmp(a, b) == 0)
#define assert_memory_equal(a, b, bytes) assert_true(memcmp(a, b, bytes) == 0)

#define cmocka_unit_test(function) ((struct CMUnitTest){#function, function})
#define cmocka_run_group_tests(tests, set_up, tear_down) run_tests(tests, sizeof(tests) / sizeof((tests)[0]))
#define cmocka_run_group_tests_name(name, ...) cmocka_run_group_tests(__VA_ARGS__)

static inline int is_in_range(uintmax_t value, uintmax_t low, uintmax_t high)
{
    return low <= value && value <= high;
}

static inline void run_test(const struct CMUnitTest *test)
{
    printf("%s: ", test->name);
    fflush(stdout);
    if (setjmp(skip_point)) {
        puts("skipped");
        return;
    }
    test->run(&(void *){NULL});
    puts("passed");
}

static inline int run_tests(const struct CMUnitTest *tests, size_t count)
{
    for (size_t i = 0; i < count; i++)
        run_test(&tests[i]);
    return EXIT_SUCCESS;
}
