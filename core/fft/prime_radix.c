#include "core/fft/prime_radix.h"

#include "core/fft/roots.h"

/* Whether the powers of `base` reach one leg of every pair (j, radix - j) before they repeat a pair. */
static bool reaches_every_pair(int base, int radix)
{
    int count = 1;
    for (int power = base; power != 1 && power != radix - 1; power = power * base % radix)
        count++;
    return count == radix / 2;
}

const struct prime_radix *prime_radix_create(struct arena *home, size_t radix)
{
    struct prime_radix *prime = arena_alloc(home, 1, sizeof *prime + radix * sizeof prime->roots[0]);
    struct roots *roots = roots_create(home, radix);
    if (!prime || !roots)
        return NULL;
    prime->radix = (int)radix;
    int base = 2;
    while (!reaches_every_pair(base, prime->radix))
        base++;
    for (int i = 0, power = 1; i < prime->radix; i++, power = power * base % prime->radix) {
        if (i < prime->radix / 2)
            prime->legs[i] = power;
        prime->roots[i] = roots_at(roots, (size_t)power);
    }
    arena_free(home, roots);
    return prime;
}
