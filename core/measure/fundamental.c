#include "core/measure/fundamental.h"

#include <math.h>
#include <stdbool.h>

#define MAX_STRONGEST_ORDER 24

/* Above this order, only partials within an octave below the strongest, or above it, count as calling for the period.
 * Those far below are as likely a hum with harmonics of its own. */
#define MAX_ORDER_FOR_ONE 4

/* A partial is on a harmonic if it is as near as it could be placed, or as a string's stiffness would put it. */
#define PLACING_CYCLES 0.1
#define INHARMONICITY 0.003
#define MAX_MISS_SHARE 0.1 /* of the harmonics' spacing, or anything would fit */

/* How much power, beside the strongest partial's, makes a longer period the true one and not a spur's accident. */
#define WEAK_FUNDAMENTAL_POWER 2e-4 /* one at that period: 200 Hz at 2 % of 400 Hz, or at 5 % of 800 Hz */
#define SEVERAL_PARTIALS_POWER 2e-3 /* 600 and 1000 Hz at 4 % of 400 Hz */
#define LONE_PARTIAL_POWER 2e-2     /* 600 Hz at 15 % of 400 Hz; mains with 175 Hz at 10 % is still 50 Hz */

#define RANK_SLOPE 0.1     /* a partial must be 7 % stronger to outrank one an octave lower */
#define CLUSTER_SHARE 0.03 /* half a semitone; harmonics up to MAX_STRONGEST_ORDER are further apart */

#define JUMP_LEVEL_TOLERANCE 1.6 /* aliases that coincide add up to pi/2 times as much */
#define MAX_JUMP_ORDER 200
#define MIN_JUMP_PARTIALS 3
#define MERGED_ALIAS_SHARE 0.1 /* faint aliases overlap, and so are neither where nor as strong as expected */

#define NOMINAL_TOLERANCE 0.1 /* a semitone is 6 %; 50 Hz must not find 60 */

/* What a longer period explains that the present one does not. */
struct evidence {
    size_t count;
    double power, fundamental_power; /* relative to the strongest partial */
};

static double rank_of(struct partial partial)
{
    return partial.amplitude * pow(partial.cycles, -RANK_SLOPE);
}

void fundamental_add_partial(struct partials *partials, struct partial partial)
{
    double rank = rank_of(partial);
    if (partials->count == FUNDAMENTAL_MAX_PARTIALS) {
        if (rank <= rank_of(partials->items[partials->count - 1]))
            return;
        partials->count--;
    }
    size_t place = partials->count++;
    for (; place > 0 && rank_of(partials->items[place - 1]) < rank; place--)
        partials->items[place] = partials->items[place - 1];
    partials->items[place] = partial;
}

/* Takes the partials near the one at `first`. The one nearest their middle stands for all, with all their power. */
static struct partial take_cluster(const struct partials *partials, size_t first, bool *is_taken)
{
    double origin = partials->items[first].cycles;
    bool is_member[FUNDAMENTAL_MAX_PARTIALS] = {false};
    double power = 0;
    double moment = 0;
    double square_moment = 0;
    for (size_t i = first; i < partials->count; i++) {
        double offset = partials->items[i].cycles - origin;
        is_member[i] = !is_taken[i] && fabs(offset) <= CLUSTER_SHARE * origin;
        is_taken[i] |= is_member[i];
        double own_power = is_member[i] ? partials->items[i].amplitude * partials->items[i].amplitude : 0;
        power += own_power;
        moment += own_power * offset;
        square_moment += own_power * offset * offset;
    }
    double middle = origin + moment / power;
    double nearest = origin;
    for (size_t i = first; i < partials->count; i++)
        if (is_member[i] && fabs(partials->items[i].cycles - middle) < fabs(nearest - middle))
            nearest = partials->items[i].cycles;
    return (struct partial){nearest, sqrt(power), sqrt(fmax(0, square_moment - moment * moment / power) / power)};
}

/* Vibrato splits each harmonic into side bands, whose spacing is not the pitch. The order is kept. */
static struct partials clusters_of(const struct partials *partials)
{
    struct partials clusters = {0};
    bool is_taken[FUNDAMENTAL_MAX_PARTIALS] = {false};
    for (size_t i = 0; i < partials->count; i++)
        if (!is_taken[i])
            clusters.items[clusters.count++] = take_cluster(partials, i, is_taken);
    return clusters;
}

/* 0 if the partial is no harmonic of it. */
static size_t order_in(struct fundamental fundamental, struct partial partial)
{
    double order = round(partial.cycles / fundamental.cycles);
    double placing = PLACING_CYCLES * (1 + order / (double)fundamental.strongest_order) + partial.spread;
    double tolerance = fmin(fmax(placing, INHARMONICITY * partial.cycles), MAX_MISS_SHARE * fundamental.cycles);
    return fabs(partial.cycles - order * fundamental.cycles) <= tolerance ? (size_t)order : 0;
}

static struct fundamental fraction_of(struct partial partial, size_t order)
{
    return (struct fundamental){partial.cycles / (double)order, order};
}

/* A waveform with a jump has harmonics of about 1/order, without end. The order of one that is where `partial` is, if
 * need be once the sample rate has folded it, and about as strong; or 0. */
static size_t order_of_jump(struct partial strongest, struct partial partial, double rate_cycles)
{
    double expected = strongest.amplitude / partial.amplitude;
    size_t last = (size_t)fmin(expected * JUMP_LEVEL_TOLERANCE, MAX_JUMP_ORDER);
    for (size_t order = (size_t)fmax(2, ceil(fmin(expected, MAX_JUMP_ORDER) / JUMP_LEVEL_TOLERANCE)); order <= last;
         order++) {
        double folded = fabs(remainder((double)order * strongest.cycles, rate_cycles));
        if (fabs(folded - partial.cycles) <= PLACING_CYCLES * (1 + (double)order / MAX_STRONGEST_ORDER))
            return order;
    }
    return 0;
}

/* A square wave or sawtooth that was sampled without a filter has aliases all over the spectrum. They may well have a
 * longer period in common, but 440 Hz at 8000 samples a second is not 40 Hz. */
static void drop_aliases(struct partials *partials, double rate_cycles)
{
    size_t orders[FUNDAMENTAL_MAX_PARTIALS];
    size_t jump_count = 0;
    bool has_low_order = false;
    for (size_t i = 1; i < partials->count; i++) {
        orders[i] = order_of_jump(partials->items[0], partials->items[i], rate_cycles);
        jump_count += orders[i] != 0;
        has_low_order |= orders[i] == 2 || orders[i] == 3;
    }
    if (!has_low_order || jump_count < MIN_JUMP_PARTIALS)
        return;
    size_t kept = 1;
    for (size_t i = 1; i < partials->count; i++)
        if (orders[i] == 0 && partials->items[i].amplitude > MERGED_ALIAS_SHARE * partials->items[0].amplitude)
            partials->items[kept++] = partials->items[i];
    partials->count = kept;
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
            bool is_hum = longer.strongest_order > MAX_ORDER_FOR_ONE && 2 * order < longer.strongest_order - 1;
            evidence.count += ratio * ratio > WEAK_FUNDAMENTAL_POWER && !is_hum;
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
    double least_weak = WEAK_FUNDAMENTAL_POWER * (double)((order - 1) * (order - 1));
    if (evidence.fundamental_power > least_weak && evidence.power > least_weak)
        return true;
    return evidence.power > (evidence.count > 1 ? SEVERAL_PARTIALS_POWER : LONE_PARTIAL_POWER);
}

struct fundamental fundamental_of(const struct partials *partials, double rate_cycles)
{
    if (partials->count == 0)
        return (struct fundamental){0};
    struct partials unfolded = *partials;
    drop_aliases(&unfolded, rate_cycles);
    struct partials clusters = clusters_of(&unfolded);
    struct fundamental best = fraction_of(clusters.items[0], 1);
    for (size_t order = 2; order <= MAX_STRONGEST_ORDER; order++) {
        struct fundamental longer = fraction_of(clusters.items[0], order);
        if (longer.cycles >= FUNDAMENTAL_MIN_CYCLES && is_convincing(evidence_for(&clusters, longer, best), order))
            best = longer;
    }
    return best;
}

static bool is_near(double cycles, double nominal_cycles)
{
    return fabs(cycles - nominal_cycles) <= NOMINAL_TOLERANCE * nominal_cycles;
}

struct fundamental fundamental_near(const struct partials *maxima, double nominal_cycles)
{
    const struct partials clusters = clusters_of(maxima);
    const struct partials *partials = &clusters;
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
