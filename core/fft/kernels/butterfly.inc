/* Transforms of 2 to MAX_RADIX points, one in each lane. Every radix and flag here is a constant once inlined. */
#pragma once

#include "core/fft/kernels/vector.inc"

#define MAX_SIMPLE_RADIX 13

/* exp(2 pi i k / radix) */
static const struct complex_number UNIT_ROOTS[MAX_RADIX + 1][13] = {
    [3] = {{1, 0}, {-0.5, 0.8660254037844386}},
    [5] = {{1, 0}, {0.30901699437494745, 0.9510565162951535}, {-0.8090169943749475, 0.5877852522924731}},
    [7] = {{1, 0},
           {0.6234898018587335, 0.7818314824680298},
           {-0.2225209339563144, 0.9749279121818236},
           {-0.9009688679024191, 0.4338837391175581}},
    [8] = {{1, 0}, {0.7071067811865476, 0.7071067811865476}},
    [9] = {{1, 0},
           {0.766044443118978, 0.6427876096865394},
           {0.17364817766693036, 0.984807753012208},
           {-0.5, 0.8660254037844386},
           {-0.9396926207859084, 0.3420201433256687}},
    [11] = {{1, 0},
            {0.8412535328311812, 0.5406408174555976},
            {0.41541501300188644, 0.9096319953545183},
            {-0.14231483827328514, 0.9898214418809327},
            {-0.6548607339452851, 0.7557495743542583},
            {-0.9594929736144974, 0.28173255684142967}},
    [13] = {{1, 0},
            {0.8854560256532099, 0.46472317204376856},
            {0.5680647467311558, 0.8229838658936564},
            {0.12053668025532305, 0.992708874098054},
            {-0.3546048870425356, 0.9350162426854148},
            {-0.7485107481711011, 0.6631226582407952},
            {-0.970941817426052, 0.23931566428755777}},
    [16] = {{1, 0},
            {0.9238795325112867, 0.3826834323650898},
            {0.7071067811865476, 0.7071067811865476},
            {0.3826834323650898, 0.9238795325112867}},
    [25] = {{1, 0},
            {0.9685831611286311, 0.2486898871648548},
            {0.8763066800438636, 0.48175367410171527},
            {0.7289686274214116, 0.6845471059286887},
            {0.5358267949789967, 0.8443279255020151},
            {0.30901699437494745, 0.9510565162951535},
            {0.06279051952931337, 0.9980267284282716},
            {-0.18738131458572463, 0.9822872507286887},
            {-0.42577929156507266, 0.9048270524660196},
            {-0.6374239897486897, 0.7705132427757893},
            {-0.8090169943749475, 0.5877852522924731},
            {-0.9297764858882515, 0.368124552684678},
            {-0.9921147013144779, 0.12533323356430426}},
};

/* Where a butterfly's inputs come from. Each is fetched only when needed, so that fewer are in registers at once. */
struct source {
    bool kept; /* they are `values`, and need nothing done to them */
    const struct cvec *values;
    struct const_planes legs;
    size_t stride;
    bool interleaved;    /* `legs` point at two successive vectors of alternating parts */
    bool is_one_of_many; /* steps of a leaf's loop */
    bool narrow;         /* only `columns` lanes can be read */
    int columns;
    bool twiddled; /* leg j is multiplied by twiddles[j - 1] */
    const struct complex_number *twiddles;
};

/* Where its outputs go: to `values` if `kept`, else to memory. */
struct sink {
    bool kept;
    struct cvec *values;
    struct planes legs;
    size_t stride;
};

INLINE struct cvec fetch(struct source source, int leg)
{
    if (source.kept)
        return source.values[leg];
    const double *re = source.legs.re + leg * source.stride, *im = source.legs.im + leg * source.stride;
    if (source.interleaved && source.is_one_of_many) {
        re = untraced(re);
        im = re + LANES;
    }
    struct cvec x;
    if (!source.narrow)
        x = (struct cvec){load(re), load(im)};
    else if (source.interleaved)
        x = (struct cvec){load_first(re, 2 * source.columns), load_first(im, 2 * source.columns - LANES)};
    else
        x = (struct cvec){load_first(re, source.columns), load_first(im, source.columns)};
    if (source.interleaved)
        x = (struct cvec){SHUFFLE(x.re, x.im, EVEN_LANES), SHUFFLE(x.re, x.im, ODD_LANES)};
    return source.twiddled && leg > 0 ? product(x, splat_complex(source.twiddles[leg - 1])) : x;
}

INLINE void deliver(struct sink sink, int leg, struct cvec value)
{
    if (sink.kept)
        sink.values[leg] = value;
    else
        store_planes(sink.legs, leg * sink.stride, value);
}

/* x * exp(-2 pi i k / radix) */
INLINE struct cvec rotate(struct cvec x, int k, int radix)
{
    int quarters = radix % 4 == 0 ? k / (radix / 4) : 0;
    k -= quarters * (radix / 4);
    struct complex_number root = UNIT_ROOTS[radix][2 * k < radix ? k : radix - k];
    if (8 * k == radix)
        x = scale(add(x, times_minus_i(x)), root.re);
    else if (k != 0)
        x = product(x, splat_complex((struct complex_number){root.re, 2 * k < radix ? -root.im : root.im}));
    if (quarters & 1)
        x = times_minus_i(x);
    return quarters & 2 ? (struct cvec){-x.re, -x.im} : x;
}

INLINE void dft_2(struct cvec *x)
{
    struct cvec sum = add(x[0], x[1]);
    x[1] = subtract(x[0], x[1]);
    x[0] = sum;
}

INLINE void dft_4(struct cvec *x)
{
    struct cvec even_sum = add(x[0], x[2]), even_difference = subtract(x[0], x[2]);
    struct cvec odd_sum = add(x[1], x[3]), odd_difference = times_minus_i(subtract(x[1], x[3]));
    x[0] = add(even_sum, odd_sum);
    x[2] = subtract(even_sum, odd_sum);
    x[1] = add(even_difference, odd_difference);
    x[3] = subtract(even_difference, odd_difference);
}

/* Inputs j and radix - j share their cosines and have opposite sines, and so do outputs. */
INLINE void dft_odd(struct cvec *x, int radix)
{
    struct cvec first = x[0], sums[MAX_SIMPLE_RADIX], differences[MAX_SIMPLE_RADIX];
    UNROLLED
    for (int j = 1; j <= radix / 2; j++) {
        sums[j] = add(x[j], x[radix - j]);
        differences[j] = subtract(x[j], x[radix - j]);
        x[0] = add(x[0], sums[j]);
    }
    UNROLLED
    for (int k = 1; k <= radix / 2; k++) {
        struct cvec cosines = first, sines = first;
        UNROLLED
        for (int j = 1; j <= radix / 2; j++) {
            int power = j * k % radix;
            struct complex_number root = UNIT_ROOTS[radix][power <= radix / 2 ? power : radix - power];
            struct cvec sine = scale(differences[j], root.im);
            cosines = add(cosines, scale(sums[j], root.re));
            sines = j == 1 ? sine : power <= radix / 2 ? add(sines, sine) : subtract(sines, sine);
        }
        x[k] = add(cosines, times_minus_i(sines));
        x[radix - k] = subtract(cosines, times_minus_i(sines));
    }
}

INLINE void dft_simple(struct cvec *x, int radix)
{
    if (radix == 2)
        dft_2(x);
    else if (radix == 4)
        dft_4(x);
    else if (radix > 1)
        dft_odd(x, radix);
}

INLINE int inner_radix_of(int radix)
{
    if (radix % 11 == 0 || radix % 13 == 0)
        return radix % 11 == 0 ? 11 : 13;
    return radix % 7 == 0 ? 7 : radix % 5 == 0 ? 5 : radix % 4 == 0 ? 4 : radix % 3 == 0 ? 3 : 2;
}

/* Two layers of simple transforms. Coprime factors need no rotations between them, only another order of inputs and
 * outputs (Good and Thomas). */
INLINE void butterfly(struct source source, struct sink sink, int radix)
{
    const int inner = inner_radix_of(radix), outer = radix / inner;
    const bool coprime = outer == 1 || inner % outer != 0;
    struct cvec between[MAX_RADIX], x[MAX_SIMPLE_RADIX];
    UNROLLED
    for (int j = 0; j < outer; j++) {
        UNROLLED
        for (int i = 0; i < inner; i++)
            x[i] = fetch(source, (i * outer + j * (coprime ? inner : 1)) % radix);
        dft_simple(x, inner);
        UNROLLED
        for (int k = 0; k < inner; k++)
            between[j * inner + k] = x[k];
    }
    UNROLLED
    for (int k = 0; k < inner; k++) {
        UNROLLED
        for (int j = 0; j < outer; j++)
            x[j] = coprime ? between[j * inner + k] : rotate(between[j * inner + k], j * k, radix);
        dft_simple(x, outer);
        UNROLLED
        for (int j = 0; j < outer; j++) {
            int leg = k + j * inner;
            deliver(sink, leg, x[coprime ? leg % outer : j]);
        }
    }
}
