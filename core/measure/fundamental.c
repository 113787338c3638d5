#include "core/measure/fundamental.h"

#include <math.h>
#include <stdbool.h>

#define MAX_STRONGEST_ORDER 24

/* A partial is on a harmonic if it is as near as it could be placed, or as a string's stiffness would put it. */
#define PLACING_CYCLES 0.1
#define INHARMONICITY 0.002
#define MAX_MISS_SHARE 0.1 /* of the harmonics' spacing, or anything would fit */

/* How much power, beside the strongest partial's, makes a longer period the true one and not a spur's accident. */
#define WEAK_FUNDAMENTAL_POWER 2e-4 /* a partial at the longer period itself: 200 Hz at 2 % of 400 Hz */
#define SEVERAL_PARTIALS_POWER 2e-3 /* 600 and 1000 Hz at 4 % of 400 Hz */
#define LONE_PARTIAL_POWER 2e-2     /* 600 Hz at 15 % of 400 Hz; mains with 175 Hz at 10 % is still 50 Hz */

#define NOMINAL_TOLERANCE 0.1 /* a semitone is 6 %; 50 Hz must not find 60 */

/* What a longer period explains that the present one does not. */
struct evidence {
    size_t count;
    double power, fundamental_power; /* relative to the strongest partial */
};

void fundamental_add_partial(struct partials *partials, struct partial partial)
{
    if (partials->count == FUNDAMENTAL_MAX_PARTIALS) {
        if (partial.amplitude <= partials->items[partials->count - 1].amplitude)
            return;
        partials->count--;
    }
    size_t place = partials->count++;
    for (; place > 0 && partials->items[place - 1].amplitude < partial.amplitude; place--)
        partials->items[place] = partials->items[place - 1];
    partials->items[place] = partial;
}

/* 0 if the partial is no harmonic of it. */
static size_t order_in(struct fundamental fundamental, struct partial partial)
{
    double order = round(partial.cycles / fundamental.cycles);
    double placing = PLACING_CYCLES * (1 + order / (double)fundamental.strongest_order);
    double tolerance = fmin(fmax(placing, INHARMONICITY * partial.cycles), MAX_MISS_SHARE * fundamental.cycles);
    return fabs(partial.cycles - order * fundamental.cycles) <= tolerance ? (size_t)order : 0;
}

static struct fundamental fraction_of(struct partial partial, size_t order)
{
    return (struct fundamental){partial.cycles / (double)order, order};
}

/* Partials that only the present period explains count against the longer one. */
static struct evidence evidence_for(const struct partials *partials, struct fundamental longer,
                                    struct fundamental present)
{
    struct evidence evidence = {0};
    for (size_t i = 1; i < partials->count; i++) {
        double ratio = partials->items[i].amplitude / partials->items[0].amplitude;
        size_t order = order_in(longer, partials->items[i]);
        bool is_explained = order_in(present, partials->items[i]) != 0;
        if (order != 0 && !is_explained) {
            evidence.count += ratio * ratio > WEAK_FUNDAMENTAL_POWER;
            evidence.power += ratio * ratio;
            evidence.fundamental_power += order == 1 ? ratio * ratio : 0;
        } else if (order == 0 && is_explained) {
            evidence.power -= ratio * ratio;
        }
    }
    return evidence;
}

/* Any two tones are harmonics of something, so the longer the period, the more partials must call for it: one partial
 * may make it 4 times as long, and two 12 times. So 1000 Hz with a hum of 50 Hz, or with 1300 Hz, stays 1000 Hz. */
static bool is_convincing(struct evidence evidence, size_t order)
{
    if (order > 2 * evidence.count * (evidence.count + 1))
        return false;
    if (evidence.fundamental_power > WEAK_FUNDAMENTAL_POWER)
        return evidence.power > WEAK_FUNDAMENTAL_POWER;
    return evidence.power > (evidence.count > 1 ? SEVERAL_PARTIALS_POWER : LONE_PARTIAL_POWER);
}

struct fundamental fundamental_of(const struct partials *partials)
{
    if (partials->count == 0)
        return (struct fundamental){0};
    struct fundamental best = fraction_of(partials->items[0], 1);
    for (size_t order = 2; order <= MAX_STRONGEST_ORDER; order++) {
        struct fundamental longer = fraction_of(partials->items[0], order);
        if (longer.cycles >= FUNDAMENTAL_MIN_CYCLES && is_convincing(evidence_for(partials, longer, best), order))
            best = longer;
    }
    return best;
}

static bool is_near(double cycles, double nominal_cycles)
{
    return fabs(cycles - nominal_cycles) <= NOMINAL_TOLERANCE * nominal_cycles;
}

struct fundamental fundamental_near(const struct partials *partials, double nominal_cycles)
{
    for (size_t i = 0; i < partials->count; i++)
        if (is_near(partials->items[i].cycles, nominal_cycles))
            return fraction_of(partials->items[i], 1);

    /* It may be missing. Then the strongest partial and another must be neighbours among its harmonics, as in a
     * series of all orders or of the odd ones: 60 Hz mains has harmonics at multiples of 50 Hz too, but far apart. */
    double order = partials->count > 0 ? round(partials->items[0].cycles / nominal_cycles) : 0;
    if (order < 2 || order > MAX_STRONGEST_ORDER)
        return (struct fundamental){0};
    struct fundamental missing = fraction_of(partials->items[0], (size_t)order);
    for (size_t i = 1; is_near(missing.cycles, nominal_cycles) && i < partials->count; i++) {
        double other = (double)order_in(missing, partials->items[i]);
        if (other != 0 && other != order && fabs(other - order) <= 2)
            return missing;
    }
    return (struct fundamental){0};
}
