/* The body of struct uneven_loops. Define LANES, the doubles in a vector, and LOOPS_NAME before including it. */
#include "core/base/common.h"
#include "core/uneven/loops.h"

#include <math.h>
#include <string.h>

#define TAP_VECTORS (KERNEL_TAPS / LANES)
#define UNROLLED _Pragma("GCC unroll 16")

typedef double vector __attribute__((vector_size(LANES * sizeof(double))));

static inline vector load(const double *from)
{
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(double *to, vector value)
{
    memcpy(to, &value, sizeof value);
}

/* For the end of an array: `count` may be less than LANES. */
static inline vector load_some(const double *from, size_t count)
{
    if (count >= LANES)
        return load(from);
    double lanes[LANES] = {0};
    memcpy(lanes, from, count * sizeof *from);
    return load(lanes);
}

static inline void store_some(double *to, size_t count, vector value)
{
    double lanes[LANES];
    store(count >= LANES ? to : lanes, value);
    if (count < LANES)
        memcpy(to, lanes, count * sizeof *to);
}

static inline vector splat(double value)
{
    return value - (vector){0};
}

static void spread(const struct spreading_kernel *kernel, const double *times, const double *strengths, size_t count,
                   const struct spreading_grid *grid)
{
    int64_t cell_count = (int64_t)grid->cell_count;
    for (size_t i = 0; i < count; i++) {
        double position = times[i] * grid->cells_per_time;
        int64_t cell = (int64_t)position;
        cell -= (double)cell > position;
        double x = 2 * (position - (double)cell) - 1;
        if (cell < 0 || cell >= cell_count)
            cell = (cell % cell_count + cell_count) % cell_count;

        UNROLLED
        for (size_t v = 0; v < TAP_VECTORS; v++) {
            /* Even and odd terms apart, which halves the chain of operations that wait for each other. */
            vector even = {0}, odd = {0};
            UNROLLED
            for (size_t term = KERNEL_TERMS; term > 0; term -= 2) {
                even = even * (x * x) + load(&kernel->terms[term - 2][v * LANES]);
                odd = odd * (x * x) + load(&kernel->terms[term - 1][v * LANES]);
            }
            double *cells = grid->cells + cell + v * LANES;
            store(cells, load(cells) + strengths[i] * (even + x * odd));
        }
    }
}

static inline vector horner(const double *terms, size_t term_count, vector x)
{
    vector sum = splat(terms[term_count - 1]);
    UNROLLED
    for (size_t term = term_count - 1; term > 0; term--)
        sum = sum * x + terms[term - 1];
    return sum;
}

static void polynomial(const double *terms, size_t term_count, double *values, size_t count)
{
    for (size_t i = 0; i < count; i += LANES)
        store_some(values + i, count - i, horner(terms, term_count, load_some(values + i, count - i)));
}

/* Taylor's series are exact to a double for a quarter of the angle, which is then doubled twice. */
static void cos_sin(const double *times, size_t count, double frequency, double *cosines, double *sines)
{
    static const double cos_terms[] = {1,
                                       -1. / 2,
                                       1. / 24,
                                       -1. / 720,
                                       1. / 40320,
                                       -1. / 3628800,
                                       1. / 479001600,
                                       -1. / 87178291200,
                                       1. / 20922789888000};
    static const double sin_terms[] = {1,           -1. / 6,        1. / 120,        -1. / 5040,
                                       1. / 362880, -1. / 39916800, 1. / 6227020800, -1. / 1307674368000};
    const double rounder = 0x1.8p52; /* adding it leaves no room for a fraction */
    for (size_t i = 0; i < count; i += LANES) {
        vector turns = load_some(times + i, count - i) * frequency;
        vector angle = (turns - ((turns + rounder) - rounder)) * M_PI_2;
        vector cosine = horner(cos_terms, COUNT_OF(cos_terms), angle * angle);
        vector sine = horner(sin_terms, COUNT_OF(sin_terms), angle * angle) * angle;
        vector half_cosine = 1 - 2 * sine * sine, half_sine = 2 * sine * cosine;
        store_some(cosines + i, count - i, 1 - 2 * half_sine * half_sine);
        store_some(sines + i, count - i, 2 * half_sine * half_cosine);
    }
}

static void multiply(const double *a, const double *b, size_t count, double *out)
{
    for (size_t i = 0; i < count; i += LANES)
        store_some(out + i, count - i, load_some(a + i, count - i) * load_some(b + i, count - i));
}

static void add_scaled(const double *values, size_t count, double factor, double *sums)
{
    for (size_t i = 0; i < count; i += LANES)
        store_some(sums + i, count - i, load_some(sums + i, count - i) + factor * load_some(values + i, count - i));
}

static double dot(const double *a, const double *b, size_t count)
{
    vector sums[4] = {{0}};
    size_t i = 0;
    while (count - i >= COUNT_OF(sums) * LANES) {
        UNROLLED
        for (size_t v = 0; v < COUNT_OF(sums); v++, i += LANES)
            sums[v] += load(a + i) * load(b + i);
    }
    vector sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (; i < count; i += LANES)
        sum += load_some(a + i, count - i) * load_some(b + i, count - i);
    double total = 0;
    for (int lane = 0; lane < LANES; lane++)
        total += sum[lane];
    return total;
}

const struct uneven_loops LOOPS_NAME = {spread, polynomial, cos_sin, multiply, add_scaled, dot};
