#include "server/cpu_fence.h"
#include "tests/support/unit.h"

static cpu_set_t own_cpus(void)
{
    cpu_set_t cpus;
    assert_int_equal(sched_getaffinity(0, sizeof cpus, &cpus), 0);
    return cpus;
}

static void check_round_trip(cpu_set_t allowed)
{
    assert_int_equal(sched_setaffinity(0, sizeof allowed, &allowed), 0);
    struct cpu_fence fence = {0};
    cpu_fence_put_up(&fence, pthread_self());
    cpu_set_t fenced = own_cpus();
    assert_int_equal(CPU_COUNT(&fenced), CPU_COUNT(&allowed) > 1 ? CPU_COUNT(&allowed) - 1 : 1);
    cpu_fence_take_down(&fence);
    cpu_set_t afterwards = own_cpus();
    assert_true(CPU_EQUAL(&afterwards, &allowed));
}

TEST(a_fence_takes_one_cpu_away_for_a_while_but_never_the_last)
{
    check_round_trip(own_cpus());
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    check_round_trip(one);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_fence_takes_one_cpu_away_for_a_while_but_never_the_last)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
