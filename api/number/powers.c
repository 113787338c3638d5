#include "api/number/powers.h"

#include <math.h>

/* Enough 64-bit limbs for 10^WIDE_POWER_MAX (1137 bits) and 192 bits more. */
#define LIMBS 22

const uint64_t number_exact_powers[EXACT_POWER_MAX + 1] = {1,
                                                           10,
                                                           100,
                                                           1000,
                                                           10000,
                                                           100000,
                                                           1000000,
                                                           10000000,
                                                           100000000,
                                                           1000000000,
                                                           10000000000,
                                                           100000000000,
                                                           1000000000000,
                                                           10000000000000,
                                                           100000000000000,
                                                           1000000000000000,
                                                           10000000000000000,
                                                           100000000000000000,
                                                           1000000000000000000,
                                                           10000000000000000000U};
uint128 number_wide_powers[2 * WIDE_POWER_MAX + 1];
struct double_pair number_pair_powers[2 * PAIR_POWER_MAX + 1];
struct split_powers number_split_powers;

static void multiply_by_ten(uint64_t limbs[LIMBS])
{
    uint128 carry = 0;
    for (int i = 0; i < LIMBS; i++) {
        carry += (uint128)limbs[i] * 10;
        limbs[i] = (uint64_t)carry;
        carry >>= 64;
    }
}

/* Rounds down. Doing so n times is the same as dividing by 10^n and rounding down once, so no error builds up. */
static void divide_by_ten(uint64_t limbs[LIMBS])
{
    uint128 rest = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
        rest = rest << 64 | limbs[i];
        limbs[i] = (uint64_t)(rest / 10);
        rest %= 10;
    }
}

/* The number must be at least three limbs long. */
static uint128 leading_bits(const uint64_t limbs[LIMBS])
{
    int top = LIMBS - 1;
    while (limbs[top] == 0)
        top--;
    int zeros = __builtin_clzll(limbs[top]);
    return ((uint128)limbs[top] << 64 | limbs[top - 1]) << zeros | (uint128)limbs[top - 2] << zeros >> 64;
}

static struct double_pair pair_from_wide(int n)
{
    __int128 bits = (__int128)(wide_power(n) >> 1);
    int exponent = floor_log2_of_power_of_ten(n) - 126;
    double high = (double)bits;
    return (struct double_pair){ldexp(high, exponent), ldexp((double)(bits - (__int128)high), exponent)};
}

__attribute__((constructor)) static void fill_powers(void)
{
    uint64_t rising[LIMBS] = {[2] = 1};
    uint64_t falling[LIMBS] = {[LIMBS - 1] = 1};
    for (int n = 0; n <= WIDE_POWER_MAX; n++) {
        number_wide_powers[WIDE_POWER_MAX + n] = leading_bits(rising);
        number_wide_powers[WIDE_POWER_MAX - n] = leading_bits(falling);
        multiply_by_ten(rising);
        divide_by_ten(falling);
    }
    for (int n = 1 - PAIR_POWER_MAX; n < PAIR_POWER_MAX; n++)
        number_pair_powers[PAIR_POWER_MAX + n] = pair_from_wide(n);
    number_pair_powers[0] = number_pair_powers[2 * PAIR_POWER_MAX] = (struct double_pair){NAN, NAN};
    for (int i = 0; i < SPLIT_POWERS; i++) {
        const struct double_pair *coarse = pair_power(SPLIT_POWERS * i - SPLIT_POWER_BIAS);
        number_split_powers.fine[i] = pair_power(i)->high;
        number_split_powers.coarse_high[i] = coarse->high;
        number_split_powers.coarse_low[i] = coarse->low;
    }
    number_split_powers.coarse_high[SPLIT_POWERS - 1] = NAN;
}
