/* The loops that search a spectrum. Part of loops_body.inc. */
#include "core/base/order.h"

/* Picks lanes by index; those of `b` follow those of `a`. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif

#if LANES == 8
#define EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#elif LANES == 4
#define EVEN_LANES 0, 2, 4, 6
#define ODD_LANES 1, 3, 5, 7
#else
#define EVEN_LANES 0, 2
#define ODD_LANES 1, 3
#endif

static inline bool any_above(vector a, vector b)
{
#if LANES == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
#elif LANES == 4
    return _mm256_movemask_pd((vector)(a > b));
#else
    return (a > b)[0] | (a > b)[1];
#endif
}

static size_t find_largest(const double *x, size_t count)
{
    if (count < LANES) {
        size_t largest = 0;
        for (size_t i = 1; i < count; i++)
            largest = x[i] > x[largest] ? i : largest;
        return largest;
    }
    /* Each lane keeps its first largest. The last vector moves back, to overlap the one before. */
    vector lanes = counting_from(0), largest = load(x), places = lanes;
    for (size_t next = LANES; next < count; next += LANES) {
        size_t i = next + LANES <= count ? next : count - LANES;
        places = choose(load(x + i) > largest, lanes + (double)(ptrdiff_t)i, places);
        largest = greater(load(x + i), largest);
    }
    vector nowhere = lanes + INFINITY;
    return (size_t)-greatest_lane(-choose(largest == greatest_lane(largest), places, nowhere));
}

static inline uint64_t bits_of_lanes(mask lanes)
{
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        bits |= (uint64_t)lanes[lane];
    return bits;
}

static uint64_t mark_maxima(const double *x, double floor)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(vector))));
    bits own = {0}, marks = {0};
    for (int lane = 0; lane < LANES; lane++)
        own[lane] = (uint64_t)1 << lane;
    for (size_t i = 0; i < LOOPS_MARKED; i += LANES, own <<= LANES) {
        vector value = load(x + i);
        marks |= own & (bits)((value > load(x + i - 1)) & (value >= load(x + i + 1)) & (value > floor));
    }
    return bits_of_lanes((mask)marks);
}

static size_t find_rise(const double *x, const double *feet, size_t count, double factor)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vector sums = load(feet + i);
#pragma GCC unroll 8
        for (int j = 1; j < LOOPS_FOOT; j++)
            sums += load(feet + i + j);
        if (any_above(load(x + i), sums * factor))
            break;
    }
    for (; i < count; i++) {
        double sum = feet[i];
        for (int j = 1; j < LOOPS_FOOT; j++)
            sum += feet[i + j];
        if (x[i] > sum * factor)
            break;
    }
    return i;
}

static void average_pairs(const double *x, size_t count, double *means)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vector low = load(x + 2 * i), high = load(x + 2 * i + LANES);
        store(means + i, (SHUFFLE(low, high, EVEN_LANES) + SHUFFLE(low, high, ODD_LANES)) * 0.5);
    }
    for (; i < count; i++)
        means[i] = (x[2 * i] + x[2 * i + 1]) * 0.5;
}

struct sides {
    size_t lower_count, higher_count;
};

/* Copies the values under the pivot to `lower`, and those over it to `higher`. Each may be written a vector too far. */
static inline struct sides take_sides(const double *x, size_t count, double pivot, double *lower, double *higher)
{
    struct sides sides = {0};
#if LANES == 8
    for (size_t i = 0; i < count; i += LANES) {
        __mmask8 present = (__mmask8)_bzhi_u32(0xFF, (unsigned)(count - i < LANES ? count - i : LANES));
        __m512d values = _mm512_maskz_loadu_pd(present, x + i);
        __mmask8 under = _mm512_mask_cmp_pd_mask(present, values, _mm512_set1_pd(pivot), _CMP_LT_OQ);
        __mmask8 over = _mm512_mask_cmp_pd_mask(present, values, _mm512_set1_pd(pivot), _CMP_GT_OQ);
        store(lower + sides.lower_count, _mm512_maskz_compress_pd(under, values));
        store(higher + sides.higher_count, _mm512_maskz_compress_pd(over, values));
        sides.lower_count += (size_t)__builtin_popcount(under);
        sides.higher_count += (size_t)__builtin_popcount(over);
    }
#else
    for (size_t i = 0; i < count; i++) {
        double value = x[i];
        lower[sides.lower_count] = higher[sides.higher_count] = value;
        sides.lower_count += value < pivot;
        sides.higher_count += value > pivot;
    }
#endif
    return sides;
}

/* Quickselect, out of place: a pass that never reads what it has just written is several times as quick. */
static double select_among_few(const double *x, size_t count, size_t rank)
{
    /* The analyzer cannot tell that a side which holds the rank has been written. */
    // NOLINTBEGIN(clang-analyzer-core.CallAndMessage,clang-analyzer-core.uninitialized.Assign)
    double rooms[2][2][LOOPS_MAX_FEW + LANES];
    for (size_t turn = 0;; turn ^= 1) {
        double pivot = order_middle_of(x[count / 4], x[count / 2], x[count - 1]);
        double *lower = rooms[turn][0], *higher = rooms[turn][1];
        struct sides sides = take_sides(x, count, pivot, lower, higher);
        size_t up_to_pivot = count - sides.higher_count;
        bool is_lower = rank < sides.lower_count;
        if (!is_lower && rank < up_to_pivot)
            return pivot;
        x = is_lower ? lower : higher;
        count = is_lower ? sides.lower_count : sides.higher_count;
        rank -= is_lower ? 0 : up_to_pivot;
    }
    // NOLINTEND(clang-analyzer-core.CallAndMessage,clang-analyzer-core.uninitialized.Assign)
}
