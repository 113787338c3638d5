/* Times rivals side by side. For C and C++. */
#pragma once

#include <stddef.h>
#include <stdlib.h>
#include <time.h>

#define TIMING_ROUNDS 15
#define TIMING_ROUND_S 0.004

struct contender {
    void (*run)(void *context);
    void *context;
    double median_s; /* CPU time of one call: the result */
    size_t calls_per_round;
    double round_s[TIMING_ROUNDS];
};

static inline double thread_cpu_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static inline double median_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return values[count / 2];
}

static inline double time_round_s(const struct contender *contender)
{
    double start_s = thread_cpu_s();
    for (size_t i = 0; i < contender->calls_per_round; i++)
        contender->run(contender->context);
    return thread_cpu_s() - start_s;
}

/* The contenders take turns in short rounds, so that a slow spell of the machine hits them all alike. */
static inline void time_in_turns(struct contender *contenders, size_t count)
{
    for (struct contender *each = contenders; each < contenders + count; each++) {
        each->run(each->context);
        for (each->calls_per_round = 1; time_round_s(each) < TIMING_ROUND_S / 2;)
            each->calls_per_round *= 2;
    }
    for (size_t round = 0; round < TIMING_ROUNDS; round++)
        for (struct contender *each = contenders; each < contenders + count; each++)
            each->round_s[round] = time_round_s(each) / (double)each->calls_per_round;
    for (struct contender *each = contenders; each < contenders + count; each++)
        each->median_s = median_of(each->round_s, TIMING_ROUNDS);
}
