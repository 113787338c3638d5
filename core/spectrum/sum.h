/* A running sum whose error does not grow with the number of terms. A zeroed struct is 0. */
#pragma once

struct sum {
    double rounded, lost;
};

/* Knuth's two-sum recovers exactly what the addition rounds away. */
static inline void sum_add(struct sum *sum, double term)
{
    double rounded = sum->rounded + term;
    double taken = rounded - sum->rounded;
    sum->lost += (sum->rounded - (rounded - taken)) + (term - taken);
    sum->rounded = rounded;
}

static inline double sum_total(struct sum sum)
{
    return sum.rounded + sum.lost;
}
