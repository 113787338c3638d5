#include "core/base/order.h"
#include "core/spectrum/loops.h"
#include "tests/support/levels.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(every_rank_is_that_of_a_sort)
{
    double values[LOOPS_MAX_FEW], sorted[LOOPS_MAX_FEW], scratch[LOOPS_MAX_FEW];
    for (size_t count = 1; count <= LOOPS_MAX_FEW; count += count < 16 ? 1 : 40) {
        for (size_t levels = 1; levels < 2000; levels = 6 * levels + 1) { /* few levels make many ties */
            for (size_t i = 0; i < count; i++)
                sorted[i] = values[i] = (double)((i * i * 7919 + i * count) % levels);
            qsort(sorted, count, sizeof *sorted, rising);
            for (size_t rank = 0; rank < count; rank++) {
                memcpy(scratch, values, count * sizeof *scratch);
                assert_true(order_select(scratch, count, rank) == sorted[rank]);
                for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level))
                    assert_true(loops_for(level)->select_among_few(values, count, rank) == sorted[rank]);
            }
            assert_true(order_median(values, count) == (sorted[count / 2] + sorted[(count - 1) / 2]) / 2);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_rank_is_that_of_a_sort)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
