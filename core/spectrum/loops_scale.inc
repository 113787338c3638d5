/* The part of loops_body.inc that turns powers into the user's units. The plain twins are in scale.c. */

typedef uint64_t bit_vector __attribute__((vector_size(LANES * sizeof(double))));

#define FRACTION_BITS (DBL_MANT_DIG - 1)
#define OCTAVE_BIAS 2048 /* keeps a difference of two exponents positive */

/* 10 log10(2), in two parts. The first is so short that its product with a whole number of octaves is exact. */
#define OCTAVE_DB_HIGH 0x1.8151824cp+1
#define OCTAVE_DB_LOW 2.1378751518670535e-10

/* 10 log10((1 + s) / (1 - s)) = 20 / ln(10) * (s + s^3 / 3 + s^5 / 5 + …). For |s| < 0.172, these are all that count.
 */
#define SERIES_SCALE (20 / M_LN10)
#define SERIES_TERMS 10

static inline vector each_lane(double value)
{
    return value - (vector){0};
}

/* a * b + c, in one instruction where there is one. */
static inline vector multiply_add(vector a, vector b, vector c)
{
#if LANES == 8
    return _mm512_fmadd_pd(a, b, c);
#elif LANES == 4
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

static inline vector square_root(vector x)
{
    vector root;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        root[lane] = sqrt(x[lane]);
    return root;
}

static void rescale(const double *x, size_t count, double divisor, bool takes_root, double factor, double *out)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(out + i, (takes_root ? square_root(load(x + i) / divisor) : load(x + i) / divisor) * factor);
    for (; i < count; i++)
        out[i] = (takes_root ? sqrt(x[i] / divisor) : x[i] / divisor) * factor;
}

/* Of a ratio within half an octave of 1. Even and odd terms are summed apart, which halves the chain of waits. */
static inline vector decibels_near_one(vector numerator, double denominator)
{
    vector s = (numerator - denominator) / (numerator + denominator);
    vector square = s * s;
    vector fourth = square * square;
    vector even = each_lane(SERIES_SCALE / (2 * SERIES_TERMS - 3));
    vector odd = each_lane(SERIES_SCALE / (2 * SERIES_TERMS - 1));
#pragma GCC unroll 8
    for (int term = SERIES_TERMS - 4; term >= 0; term -= 2) {
        even = multiply_add(even, fourth, each_lane(SERIES_SCALE / (2 * term + 1)));
        odd = multiply_add(odd, fourth, each_lane(SERIES_SCALE / (2 * term + 3)));
    }
    return s * multiply_add(odd, square, even);
}

/* Splits x into whole octaves and a number near the divisor's mantissa. Subtracting bits subtracts the exponents, and
 * borrows one if the fraction is the smaller. */
static inline vector decibels_of(vector x, struct loops_divisor divisor, double floor_db)
{
    mask is_subnormal = x < DBL_MIN;
    vector normal = x * choose(is_subnormal, each_lane(0x1p64), each_lane(1));
    vector bias = choose(is_subnormal, each_lane(64), each_lane(0)) + (0x1p52 + OCTAVE_BIAS + divisor.exponent);

    bit_vector lowest = (bit_vector)each_lane(divisor.mantissa * M_SQRT1_2);
    bit_vector above = (bit_vector)normal - lowest + ((uint64_t)OCTAVE_BIAS << FRACTION_BITS);
    vector near = (vector)(lowest + (above & (((uint64_t)1 << FRACTION_BITS) - 1)));
    vector octaves = (vector)(above >> FRACTION_BITS | (bit_vector)each_lane(0x1p52)) - bias;

    vector db = multiply_add(octaves, each_lane(OCTAVE_DB_LOW), decibels_near_one(near, divisor.mantissa));
    db = multiply_add(octaves, each_lane(OCTAVE_DB_HIGH), db);
    db = choose(x > DBL_MAX, x, db);
    return choose(x > 0, greater(db, each_lane(floor_db)), each_lane(floor_db));
}

/* The last few values go through a vector too, so that equal powers get equal levels wherever they stand. */
static void decibels(const double *x, size_t count, struct loops_divisor divisor, double floor_db, double *out)
{
    size_t whole = count - count % LANES;
    double rest[LANES] = {0};
    for (size_t i = whole; i < count; i++)
        rest[i - whole] = x[i];
    for (size_t i = 0; i < whole; i += LANES) {
        prefetch_after(out + i);
        store(out + i, decibels_of(load(x + i), divisor, floor_db));
    }
    if (whole < count)
        store(rest, decibels_of(load(rest), divisor, floor_db));
    for (size_t i = whole; i < count; i++)
        out[i] = rest[i - whole];
}
