#include "core/time/fill.h"

#include <math.h>

void fill_linear(double *values, size_t count)
{
    for (size_t start = 0; start < count; start++) {
        size_t end = start;
        while (end < count && isnan(values[end]))
            end++;
        if (end == start)
            continue;
        double before = values[start ? start - 1 : end], after = end < count ? values[end] : before;
        for (size_t i = start; i < end; i++)
            values[i] = grid_between(before, after, (double)(i - start + 1) / (double)(end - start + 1));
        start = end;
    }
}

void fill_zero(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? 0 : values[i];
}

static double first_reading(const double *values)
{
    while (isnan(*values))
        values++;
    return *values;
}

void fill_hold(double *values, size_t count)
{
    double held = first_reading(values);
    for (size_t i = 0; i < count; i++)
        values[i] = held = isnan(values[i]) ? held : values[i];
}

void fill_held_means(struct grid grid, struct timed_values readings, double *points)
{
    const double on_point_steps = 1e-6; /* a change this near a point is on it, whatever rounding says */
    double held = first_reading(readings.values);
    for (size_t k = 0, next = 0; k <= (size_t)grid.steps; k++) {
        points[k] = held;
        for (; next < readings.count; next++) {
            double share_after = (double)(k + 1) - grid_position(grid, readings.times[next]);
            if (share_after < on_point_steps)
                break;
            double value = isnan(readings.values[next]) ? held : readings.values[next];
            points[k] = share_after > 1 - on_point_steps ? value : points[k] + share_after * (value - held);
            held = value;
        }
    }
}

struct spline {
    double *at, *values, *slopes; /* of each knot; `at` is in steps of the grid */
    size_t count;
};

/* before * slope[i - 1] + own * slope[i] + after * slope[i + 1] = total */
struct slope_equation {
    double before, own, after, total;
};

static double width_after(const struct spline *spline, size_t knot)
{
    return spline->at[knot + 1] - spline->at[knot];
}

static double chord_after(const struct spline *spline, size_t knot)
{
    return (spline->values[knot + 1] - spline->values[knot]) / width_after(spline, knot);
}

/* The outer two pieces are one cubic. Two knots give a line, and three a parabola. `after` is the inner neighbour's. */
static struct slope_equation end_equation(const struct spline *spline, size_t outer_piece, size_t inner_piece)
{
    double outer_chord = chord_after(spline, outer_piece);
    if (spline->count <= 3)
        return (struct slope_equation){0, 1, (double)spline->count - 2, ((double)spline->count - 1) * outer_chord};
    double outer = width_after(spline, outer_piece), inner = width_after(spline, inner_piece), both = outer + inner;
    double total = ((outer + 2 * both) * inner * outer_chord + outer * outer * chord_after(spline, inner_piece)) / both;
    return (struct slope_equation){0, inner, both, total};
}

/* At an inner knot, the curvature is the same on both sides. */
static struct slope_equation equation_at(const struct spline *spline, size_t knot)
{
    if (knot == 0)
        return end_equation(spline, 0, 1);
    if (knot == spline->count - 1) {
        struct slope_equation end = end_equation(spline, knot - 1, knot - 2);
        return (struct slope_equation){end.after, end.own, 0, end.total};
    }
    double left = width_after(spline, knot - 1), right = width_after(spline, knot);
    return (struct slope_equation){right, 2 * (left + right), left,
                                   3 * (right * chord_after(spline, knot - 1) + left * chord_after(spline, knot))};
}

/* Thomas's algorithm. */
static void solve_slopes(const struct spline *spline, double *couplings)
{
    double coupling = 0, slope = 0;
    for (size_t knot = 0; knot < spline->count; knot++) {
        struct slope_equation equation = equation_at(spline, knot);
        double pivot = equation.own - equation.before * coupling;
        couplings[knot] = coupling = equation.after / pivot;
        spline->slopes[knot] = slope = (equation.total - equation.before * slope) / pivot;
    }
    for (size_t knot = spline->count - 1; knot-- > 0;)
        spline->slopes[knot] -= couplings[knot] * spline->slopes[knot + 1];
}

static double value_after(const struct spline *spline, size_t knot, double at)
{
    if (knot == spline->count - 1 || at <= spline->at[knot])
        return spline->values[knot];
    double past = at - spline->at[knot], share = past / width_after(spline, knot), chord = chord_after(spline, knot);
    double start_excess = spline->slopes[knot] - chord, end_excess = spline->slopes[knot + 1] - chord;
    return spline->values[knot] + past * (chord + (1 - share) * ((1 - share) * start_excess - share * end_excess));
}

bool fill_spline(struct arena *arena, struct grid grid, struct timed_values readings, double *points)
{
    double *block = arena_alloc(arena, readings.count, 4 * sizeof *block);
    if (!block)
        return false;
    struct spline spline = {block, block + readings.count, block + 2 * readings.count, 0};
    for (size_t i = 0; i < readings.count; i++) {
        spline.at[spline.count] = readings.times ? grid_position(grid, readings.times[i]) : (double)i;
        spline.values[spline.count] = readings.values[i];
        spline.count += !isnan(readings.values[i]);
    }
    if (spline.count > 1)
        solve_slopes(&spline, block + 3 * readings.count);
    for (size_t k = 0, knot = 0; k <= (size_t)grid.steps; k++) {
        while (knot + 1 < spline.count && spline.at[knot + 1] <= (double)k)
            knot++;
        points[k] = value_after(&spline, knot, (double)k);
    }
    arena_free(arena, block);
    return true;
}
