#include "core/diagnosis/burst.h"

#include "core/spectrum/loops.h"

#include <math.h>

#define MIN_POINTS 64
#define LONGEST_SHARE 0.125 /* of the signal: anything longer is well enough seen through a window */
#define BULK 0.85           /* of the excess, that the burst must hold: repeated pulses are a rhythm, not a burst */
#define LEAST_SHARE 0.25    /* of all activity, that the excess must come to */

/* What each block holds beyond the median one. Activity leaves out the level, so that a trend has next to none. */
static double excess_activity(const struct loops *loops, const struct signal_outline *outline, double *excess,
                              double *excess_sum)
{
    double total = 0;
    for (size_t i = 0; i < outline->count; i++) {
        double step = i > 0 ? outline->means[i] - outline->means[i - 1] : 0;
        excess[i] = outline->variances[i] + step * step / 2;
        total += excess[i];
    }
    /* A few times the median, so that the ups and downs of noise do not add up to an excess. */
    double usual = (outline->block > 8 ? 3 : 10) * loops->select_among_few(excess, outline->count, outline->count / 2);
    *excess_sum = 0;
    for (size_t i = 0; i < outline->count; i++) {
        excess[i] = fmax(excess[i] - usual, 0);
        *excess_sum += excess[i];
    }
    return total;
}

bool burst_find(enum cpu_level level, const struct signal_outline *outline, struct burst *burst)
{
    if (outline->count < MIN_POINTS || outline->variance == 0)
        return false;
    double excess[OUTLINE_MAX_POINTS], excess_sum;
    double total = excess_activity(loops_for(level), outline, excess, &excess_sum);
    if (excess_sum <= LEAST_SHARE * total)
        return false;

    size_t best_first = 0, best_count = outline->count;
    double sum = 0;
    for (size_t first = 0, end = 1; end <= outline->count; end++) {
        sum += excess[end - 1];
        while (first + 1 < end && sum - excess[first] >= BULK * excess_sum)
            sum -= excess[first++];
        if (sum >= BULK * excess_sum && end - first < best_count) {
            best_first = first;
            best_count = end - first;
        }
    }
    *burst = (struct burst){best_first * outline->block, best_count * outline->block, excess_sum / total};
    return (double)best_count <= LONGEST_SHARE * (double)outline->count;
}
