/* The inner loops of the transforms and of polar form, as one table for each instruction set.
 * All tables come from one source, vector_kernels.inc. docs/fft.md shows how the passes fit together. */
#pragma once

#include "core/base/cpu.h"

#include <stddef.h>
#include <stdint.h>

#define MAX_RADIX 25        /* of a kernel that is unrolled for its radix */
#define MAX_PRIME_RADIX 199 /* of the one that takes any prime; its work and its error grow with the radix */
#define ANY_PRIME 0         /* stands for the radix of that kernel */

struct complex_number {
    double re, im;
};

/* Complex values as two arrays. */
struct planes {
    double *re, *im;
};

struct const_planes {
    const double *re, *im;
};

/* The powers of one root of unity. Power k is fine[k] if `coarse` is NULL, and otherwise
 * fine[k % RAMP_PERIOD] * coarse[k / RAMP_PERIOD], which saves memory and its bandwidth. */
#define RAMP_PERIOD 128
struct ramp {
    struct planes fine;
    struct complex_number *coarse;
};

/* Legs j and radix - j form a pair. With the pairs in the order of the powers of one number, as in Rader's method, the
 * root that joins input pair a to output pair b depends only on a + b. */
struct prime_radix {
    int radix;
    int legs[MAX_PRIME_RADIX / 2]; /* base^a, modulo the radix */
    struct complex_number roots[]; /* exp(-2 pi i base^(a + b) / radix) */
};

/* The first pass of a mixed-radix transform. It reads the input as `radix` rows of `columns` values, transforms and
 * twiddles each column, and writes it as one row of the work array. A step takes one column for each lane; the last
 * step is moved back to end at the last column. With fewer columns than lanes, some lanes idle.
 *
 * A work row is a run of vector pairs, real then imaginary, and likewise its last pair is moved back to fit. */
#define LEAF_PERIOD_STEPS 4
struct leaf_pass {
    size_t columns;
    const struct prime_radix *prime; /* for ANY_PRIME */
    bool prefetches;                 /* only with `coarse` */
    uint32_t *row_offsets;           /* for each column, where its row starts in the work array */
    /* For each step, radix - 1 vector pairs. With `coarse`, only for the steps of one period and for the last step:
     * they are then multiplied by the period's radix - 1 coarse values. */
    double *twiddles;
    struct complex_number *coarse;
};

/* A later pass. Each butterfly joins the same vector pair of `radix` work rows, so lanes never mix. */
struct stage_pass {
    size_t rows;       /* in one leg; for an opening stage, whose legs are single rows, the number of blocks */
    size_t row_length; /* complex values: the leaf's radix */
    size_t leg_stride; /* doubles, as are offsets */
    size_t block_stride;
    size_t out_stride;               /* between the legs of a closing stage's output */
    const struct prime_radix *prime; /* for ANY_PRIME */
    bool prefetches;                 /* an opening stage may fetch the blocks of its next call */
    const uint32_t *row_offsets;
    struct complex_number *twiddles; /* radix - 1 for each row */
};

enum leaf_input {
    LEAF_PLANES,
    LEAF_INTERLEAVED, /* `re` holds both parts in turn: real samples, read as half as many complex values */
    LEAF_INPUT_COUNT
};

/* An opening stage needs no twiddles. A closing stage writes the output; the others work in place. */
enum stage_kind {
    STAGE_MIDDLE = 0,
    STAGE_OPENING = 1,
    STAGE_CLOSING = 2,
    STAGE_ONLY = STAGE_OPENING | STAGE_CLOSING,
    STAGE_KIND_COUNT
};

typedef void leaf_kernel(const struct leaf_pass *pass, struct const_planes in, double *work);
typedef void stage_kernel(const struct stage_pass *pass, double *block, struct planes out);

/* A leaf of one step and its only stage, joined so that the rows stay in registers. */
typedef void short_kernel(struct const_planes twiddles, struct const_planes in, struct planes out);

/* The same for twice as many real samples, through to all their bins. `roots` are the powers of
 * exp(-2 pi i / samples), up to half of them, and the twiddles are halved. */
typedef void short_real_kernel(struct const_planes twiddles, const double *samples, struct const_planes roots,
                               struct planes out);

#define MAX_SHORT_TRANSFORMS 12
struct short_transform {
    size_t radix, columns; /* 0 in an unused entry */
    short_kernel *run[LEAF_INPUT_COUNT];
    short_real_kernel *run_real; /* in place of the interleaved one, where that is quicker; or NULL */
};

/* Twiddling comes where no lane is idle. If that is after the transposition, a twiddle is at
 * column * SHORT_ROW_DOUBLES + leg; if before, at leg * lanes + lane. */
#define SHORT_ROW_DOUBLES 32
static inline bool short_twiddles_rows(size_t columns, size_t lanes)
{
    return columns < lanes;
}

/* out[k] = in[k] * chirp[k] * ramp[k], with these variations. */
struct modulation {
    struct const_planes in; /* `im` may be NULL, for zeros */
    struct const_planes chirp;
    const struct ramp *ramp;
    bool conjugates_ramp;
    bool adds_to_out;
    struct planes out;
};

struct kernels {
    size_t lanes;
    leaf_kernel *leaves[MAX_RADIX + 1][LEAF_INPUT_COUNT];        /* by radix; NULL where there is none */
    leaf_kernel *narrow_leaves[MAX_RADIX + 1][LEAF_INPUT_COUNT]; /* for fewer columns than lanes */
    struct short_transform shorts[MAX_SHORT_TRANSFORMS];
    stage_kernel *stages[MAX_RADIX + 1][STAGE_KIND_COUNT];

    /* These do whole vectors and return the index they reached. Their plain twins in core/ do the rest. */
    size_t (*untangle)(struct planes bins, size_t half_length, const struct ramp *ramp);
    size_t (*fold)(struct const_planes bins, size_t n, double *out); /* starts at bin 1 */
    size_t (*modulate)(const struct modulation *job, size_t count);
    size_t (*multiply)(struct planes values, struct const_planes factors, size_t count);
    /* Returns 0 if any value is too large or too small to square. */
    size_t (*magnitudes)(struct const_planes bins, size_t count, double *magnitude, double *largest);
    /* For values that `magnitudes` accepted. The phase is 0 where the magnitude is under `noise_floor`. */
    size_t (*phases)(struct const_planes bins, size_t count, const double *magnitude, double noise_floor,
                     double *phase_rad);
};

extern const struct kernels kernels_sse2, kernels_neon, kernels_avx2, kernels_avx512;

/* NULL for CPU_PLAIN. */
const struct kernels *kernels_for(enum cpu_level level);

/* Which of a step's columns a lane holds. Splitting interleaved input is cheapest if it may leave them shuffled. */
static inline size_t column_of_lane(size_t lane, size_t lanes, enum leaf_input input)
{
    return input == LEAF_INTERLEAVED ? lane / 2 + lane % 2 * (lanes / 2) : lane;
}

static inline struct const_planes as_const(struct planes planes)
{
    return (struct const_planes){planes.re, planes.im};
}
