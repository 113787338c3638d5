/* The search by blocks, beside a look at every bin. */
#include "core/peaks/maxima.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>

#define MAX_BINS 400

static bool is_maximum(const struct maxima_query *query, size_t index)
{
    const double *power = query->powers.values;
    size_t count = query->powers.count;
    double before = index > 0 || query->wraps_around ? power[(index + count - 1) % count] : 0;
    double after = index + 1 < count || query->wraps_around ? power[(index + 1) % count] : 0;
    return power[index] > before && power[index] >= after && power[index] > query->powers.least_noise;
}

static void check_query(const struct maxima_query *query)
{
    const double *power = query->powers.values;
    struct arena arena = {0};
    struct maxima maxima;
    assert_true(maxima_open(&maxima, &arena, query));
    bool was_given[MAX_BINS] = {0};
    double previous = INFINITY, lowest = INFINITY;
    for (size_t index; maxima_next(&maxima, 0, &index); previous = power[index]) {
        assert_true(is_maximum(query, index) && !was_given[index] && power[index] <= previous);
        was_given[index] = true;
    }
    size_t wanted_count = 0;
    for (size_t i = 0; i < query->powers.count; i++) {
        bool is_wanted = is_maximum(query, i) && maxima_is_wanted(&maxima, i);
        if (is_wanted || (is_maximum(query, i) && power[i] > previous))
            assert_true(was_given[i]);
        wanted_count += is_wanted;
        lowest = is_wanted ? fmin(lowest, power[i]) : lowest;
    }
    assert_int_equal(maxima_count_wanted_above(&maxima, 0), wanted_count);
    assert_true(maxima_lowest_wanted_power(&maxima) == lowest);
    arena_clear(&arena);
}

TEST(every_wanted_maximum_comes_once_and_highest_first)
{
    uint64_t seed = 1;
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        for (size_t count = 2; count <= MAX_BINS; count++) {
            double power[MAX_BINS];
            uint64_t value_count = count % 3 == 0 ? 4 : 1000; /* few make level tops */
            for (size_t i = 0; i < count; i++)
                power[i] = (double)(random_bits(&seed) % value_count);
            size_t first = count % 5 == 0 ? 0 : random_bits(&seed) % count;
            size_t wanted_count = count % 5 == 0 ? count : random_bits(&seed) % (count - first + 1);
            check_query(&(struct maxima_query){{power, count, .step = 1, .least_noise = 1.5, .loops = loops_for(level)},
                                               .wraps_around = random_bits(&seed) % 2,
                                               .wanted = {first, wanted_count},
                                               .screened_from_cycles = INFINITY});
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_wanted_maximum_comes_once_and_highest_first)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
