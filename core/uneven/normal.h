/* The normal equations of a cosine and a sine. */
#pragma once

#include <math.h>

struct pair {
    double a, b;
};

/* The matrix [aa ab; ab bb]. */
struct symmetric {
    double aa, ab, bb;
};

/* The inverse, less each direction whose eigenvalue is under `least`: the samples cannot tell how much of it there is,
 * as with a sine at half a grid's rate, which is 0 at every sample. */
static inline struct symmetric symmetric_pseudo_inverse(struct symmetric m, double least)
{
    double determinant = m.aa * m.bb - m.ab * m.ab, trace = m.aa + m.bb;
    if (trace > 2 * least && determinant > least * (trace - least)) {
        double inverse = 1 / determinant;
        return (struct symmetric){m.bb * inverse, -m.ab * inverse, m.aa * inverse};
    }
    double spread = hypot(m.aa - m.bb, 2 * m.ab);
    double large = (trace + spread) / 2, small = (trace - spread) / 2;
    if (!(large > least && spread > 0))
        return (struct symmetric){0, 0, 0};
    double inverse = 1 / (large * spread);
    return (struct symmetric){(m.aa - small) * inverse, m.ab * inverse, (m.bb - small) * inverse};
}

static inline struct pair symmetric_times(struct symmetric m, struct pair x)
{
    return (struct pair){m.aa * x.a + m.ab * x.b, m.ab * x.a + m.bb * x.b};
}

static inline double pair_dot(struct pair x, struct pair y)
{
    return x.a * y.a + x.b * y.b;
}
