/* Transforms of any larger prime number of points, one in each lane. It is dft_odd() with loops that stay loops.
 * struct prime_radix lists the legs in an order that lets them read their roots one after another. */
#pragma once

#include "core/fft/kernels/butterfly.inc"

/* Output pairs in one sweep over the inputs. Each takes four registers, of 32 with eight lanes and otherwise 16. */
#define PAIRS_AT_ONCE (LANES == 8 ? 4 : 2)

struct folded_legs {
    struct cvec first;
    struct {
        struct cvec sum, difference;
    } pairs[MAX_PRIME_RADIX / 2];
};

INLINE void deliver_pairs(const struct folded_legs *folded, const struct prime_radix *prime, struct sink sink,
                          int first_pair, int count)
{
    const struct complex_number *roots = prime->roots + first_pair;
    struct cvec cosines[PAIRS_AT_ONCE], sines[PAIRS_AT_ONCE];
    UNROLLED
    for (int k = 0; k < count; k++) {
        cosines[k] = add(folded->first, scale(folded->pairs[0].sum, roots[k].re));
        sines[k] = scale(folded->pairs[0].difference, roots[k].im);
    }
    for (int j = 1; j < prime->radix / 2; j++) {
        struct cvec sum = folded->pairs[j].sum, difference = folded->pairs[j].difference;
        UNROLLED
        for (int k = 0; k < count; k++) {
            cosines[k] = add(cosines[k], scale(sum, roots[j + k].re));
            sines[k] = add(sines[k], scale(difference, roots[j + k].im));
        }
    }
    UNROLLED
    for (int k = 0; k < count; k++) {
        int leg = prime->legs[first_pair + k];
        deliver(sink, leg, subtract(cosines[k], times_minus_i(sines[k])));
        deliver(sink, prime->radix - leg, add(cosines[k], times_minus_i(sines[k])));
    }
}

INLINE void prime_butterfly(struct source source, struct sink sink, const struct prime_radix *prime)
{
    const int pair_count = prime->radix / 2;
    struct folded_legs folded;
    struct cvec total = folded.first = fetch(source, 0);
    int j = 0;
    do {
        struct cvec a = fetch(source, prime->legs[j]), b = fetch(source, prime->radix - prime->legs[j]);
        folded.pairs[j].sum = add(a, b);
        folded.pairs[j].difference = subtract(a, b);
        total = add(total, folded.pairs[j].sum);
    } while (++j < pair_count);
    deliver(sink, 0, total);

    int done = 0;
    for (; done + PAIRS_AT_ONCE <= pair_count; done += PAIRS_AT_ONCE)
        deliver_pairs(&folded, prime, sink, done, PAIRS_AT_ONCE);
    if (PAIRS_AT_ONCE > 2 && done + 2 <= pair_count) {
        deliver_pairs(&folded, prime, sink, done, 2);
        done += 2;
    }
    if (done < pair_count)
        deliver_pairs(&folded, prime, sink, done, 1);
}

/* `radix` is a constant, which may be ANY_PRIME. */
INLINE void any_butterfly(struct source source, struct sink sink, int radix, const struct prime_radix *prime)
{
    if (radix == ANY_PRIME)
        prime_butterfly(source, sink, prime);
    else
        butterfly(source, sink, radix);
}
