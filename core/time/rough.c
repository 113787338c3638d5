#include "core/time/rough.h"

#include "core/base/common.h"
#include "core/base/order.h"

#include <math.h>

#define MULTIPLE_TOLERANCE 1e-3 /* of the resolution: what parsing and subtracting may have added */
#define FINEST_RESOLUTION 1e-12 /* of the span; below it, a double's own rounding passes that tolerance */

#define MIN_WINDOW_ROWS 24     /* enough for jitter to show its whole range */
#define LAG_ROWS 256           /* over which bursts average out, while most such runs hold no gap */
#define LASTING_LEAD_STEPS 0.1 /* how far all later stamps must be ahead of all earlier ones */
#define OBVIOUS_BREAK_RATIO 3  /* to the usual longest spacing */
#define CLOSE_ENOUGH_STEPS 0.3 /* of RMS misfit: rounding alone leaves 0.29 */
#define REFINEMENTS 3

static bool are_multiples(const double *times, size_t count, double unit)
{
    for (size_t i = 1; i < count; i++) {
        double units = (times[i] - times[0]) / unit;
        if (fabs(units - rint(units)) > MULTIPLE_TOLERANCE)
            return false;
    }
    return true;
}

double rough_resolution(const double *times, size_t count, double coarsest)
{
    double span = times[count - 1] - times[0];
    if (!isnormal(span) || span < 0)
        return 0;
    for (int power = (int)floor(log10(fmin(coarsest, span)) + 1e-9); pow(10, power) > FINEST_RESOLUTION * span; power--)
        if (are_multiples(times, count, pow(10, power)))
            return pow(10, power);
    return 0;
}

double rough_common_step(const double *times, size_t count)
{
    double resolution = rough_resolution(times, count, INFINITY), divisor = 0;
    for (size_t i = 1; i < count && resolution > 0 && divisor != 1; i++)
        for (double other = rint((times[i] - times[i - 1]) / resolution); other > 0;) { /* Euclid */
            double rest = fmod(divisor, other);
            divisor = other;
            other = rest;
        }
    return divisor * resolution;
}

/* The sums of a least-squares line, about the means of the rows that they cover. */
struct line_sums {
    double mean_slot, mean_time, slot_squares, products;
};

static double slot_at(const double *slots, size_t row)
{
    return slots ? slots[row] : (double)row;
}

/* `slots` may be NULL for the rows' own numbers. */
static struct line_sums sum_line(const double *times, const double *slots, size_t first, size_t end)
{
    struct line_sums sums = {0};
    for (size_t i = first; i < end; i++) {
        sums.mean_slot += slot_at(slots, i);
        sums.mean_time += times[i] - times[first];
    }
    sums.mean_slot /= (double)(end - first);
    sums.mean_time = times[first] + sums.mean_time / (double)(end - first);
    for (size_t i = first; i < end; i++) {
        double slot = slot_at(slots, i) - sums.mean_slot;
        sums.slot_squares += slot * slot;
        sums.products += slot * (times[i] - sums.mean_time);
    }
    return sums;
}

/* Rounding and bursts leave a sawtooth on the stamps, which tilts a line through all of them. The rows that follow a
 * long spacing are the tips of its teeth, and lie level. Returns `step` if they are too few. */
static double step_by_tips(const double *times, const double *slots, size_t count, double step)
{
    double tips = 0, mean_slot = 0, mean_misfit = 0, slot_squares = 0, products = 0;
    for (size_t i = 1; i < count; i++) {
        double slot = slot_at(slots, i), misfit = times[i] - times[0] - slot * step;
        if (times[i] - times[i - 1] <= (slot - slot_at(slots, i - 1) + MULTIPLE_TOLERANCE) * step)
            continue;
        double slot_offset = slot - mean_slot; /* Welford's running sums */
        mean_slot += slot_offset / ++tips;
        mean_misfit += (misfit - mean_misfit) / tips;
        slot_squares += slot_offset * (slot - mean_slot);
        products += slot_offset * (misfit - mean_misfit);
    }
    bool are_spread = tips >= ROUGH_MIN_RECURRENCES && sqrt(slot_squares / tips) > slot_at(slots, count - 1) / 6;
    return are_spread ? step + products / slot_squares : step;
}

/* Sets all that follows from the slots. */
static void fit_line(const double *times, size_t count, struct rough_layout *layout)
{
    struct line_sums sums = sum_line(times, layout->slots, 0, count);
    double step = step_by_tips(times, layout->slots, count, sums.products / sums.slot_squares);
    double steps = slot_at(layout->slots, count - 1);
    layout->grid = (struct grid){sums.mean_time - step * sums.mean_slot, step * steps, steps};
    double squares = 0, lowest = 0, highest = 0;
    for (size_t i = 0; i < count; i++) {
        double misfit = grid_position(layout->grid, times[i]) - slot_at(layout->slots, i);
        squares += misfit * misfit;
        lowest = misfit < lowest ? misfit : lowest;
        highest = misfit > highest ? misfit : highest;
    }
    layout->rms_misfit = sqrt(squares / (double)count);
    layout->misfit_range = highest - lowest;
}

/* Rounding spaces its long steps alike to within a row; a clock that drifts a little, to within a quarter. */
static bool do_long_steps_recur(const double *times, size_t count, double threshold)
{
    size_t recurrences = 0, previous = 0, nearest = SIZE_MAX, furthest = 0;
    for (size_t i = 1; i < count; i++) {
        if (times[i] - times[i - 1] < threshold)
            continue;
        nearest = recurrences++ ? min_size(nearest, i - previous) : nearest;
        furthest = max_size(furthest, i - previous);
        previous = i;
    }
    furthest = max_size(furthest, count - previous);
    return recurrences >= ROUGH_MIN_RECURRENCES && furthest <= nearest + 1 + nearest / 4;
}

bool rough_is_rounded_line(const double *times, size_t count, double resolution)
{
    double shortest = INFINITY, longest = -INFINITY;
    for (size_t i = 1; i < count && longest - shortest < 1.5 * resolution; i++) {
        shortest = fmin(shortest, times[i] - times[i - 1]);
        longest = fmax(longest, times[i] - times[i - 1]);
    }
    if (!(resolution > 0) || rint((longest - shortest) / resolution) != 1 || shortest < -resolution / 2)
        return false;
    if (rint(shortest / resolution) == 1 && !do_long_steps_recur(times, count, 1.5 * resolution))
        return false;
    struct rough_layout line = {0};
    fit_line(times, count, &line);
    return line.misfit_range * grid_step(line.grid) <= 2 * resolution;
}

struct stamps {
    const double *times;
    size_t count;
    size_t window_rows; /* several bursts */
    double usual_longest;
    double lag_step;     /* over many rows: right despite bursts, but too long if samples are often lost */
    double typical_step; /* the commonest spacing: right despite losses, but too short in bursts */
};

/* The mean of the spacings around `step`, again and again, climbs to the commonest. */
static double find_typical(const double *spacings, size_t count, double step)
{
    for (int round = 0; round < 2 * REFINEMENTS; round++) {
        double sum = 0, terms = 0;
        for (size_t i = 0; i < count; i++) {
            bool is_near = fabs(spacings[i] - step) <= step / 2;
            sum += is_near ? spacings[i] : 0;
            terms += is_near;
        }
        step = terms > 0 ? sum / terms : step;
    }
    return step;
}

static struct stamps survey(const double *times, size_t count, double *scratch)
{
    struct stamps stamps = {.times = times, .count = count};
    size_t rises = 0;
    for (size_t i = 1; i < count; i++)
        if (times[i] > times[i - 1])
            scratch[rises++] = times[i] - times[i - 1];
    stamps.typical_step = find_typical(scratch, rises, order_median(scratch, rises));

    size_t lag = max_size(min_size(count / 4, LAG_ROWS), min_size(count / 2, 8 * count / max_size(rises, 1)));
    for (size_t i = lag; i < count; i++)
        scratch[i - lag] = (times[i] - times[i - lag]) / (double)lag;
    stamps.lag_step = order_median(scratch, count - lag);
    if (!(stamps.lag_step > 0))
        stamps.lag_step = grid_step(grid_through_ends(times, count));

    size_t long_count = 0; /* each burst ends in a long spacing */
    for (size_t i = 1; i < count; i++)
        if (times[i] - times[i - 1] >= stamps.lag_step * (1 - MULTIPLE_TOLERANCE))
            scratch[long_count++] = times[i] - times[i - 1];
    stamps.usual_longest = long_count ? order_select(scratch, long_count, (long_count - 1) * 3 / 4) : stamps.lag_step;
    stamps.window_rows = max_size(MIN_WINDOW_ROWS, 4 * count / max_size(long_count, 1));
    return stamps;
}

/* After a late stamp or a stall, the stamps come back to their line. After a loss, they stay ahead of it. */
static bool stays_ahead(const struct stamps *stamps, size_t row, double step)
{
    const double *times = stamps->times;
    double latest_before = -INFINITY, earliest_after = INFINITY;
    for (size_t away = 0; away < stamps->window_rows; away++) {
        if (away < row)
            latest_before = fmax(latest_before, times[row - 1 - away] + (double)(away + 1) * step);
        if (row + away < stamps->count)
            earliest_after = fmin(earliest_after, times[row + away] - (double)away * step);
        if (earliest_after - latest_before < LASTING_LEAD_STEPS * step)
            return false;
    }
    return true;
}

static bool is_break(const struct stamps *stamps, size_t row, double step, double least_spacing)
{
    return stamps->times[row] - stamps->times[row - 1] > least_spacing && stays_ahead(stamps, row, step);
}

/* The time at which slot 0 lies, by the rows from `first` to `end`. */
static double phase_of(const struct stamps *stamps, const double *slots, size_t first, size_t end, double step)
{
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += stamps->times[i] - slots[i] * step;
    return sum / (double)(end - first);
}

/* Numbers each run between breaks so that it goes on in the phase of the rows before it. */
static void number_rows(const struct stamps *stamps, double step, double least_spacing, double *slots)
{
    slots[0] = 0;
    for (size_t first = 0, end = 1; first < stamps->count; first = end++) {
        for (; end < stamps->count && !is_break(stamps, end, step, least_spacing); end++)
            slots[end] = slots[end - 1] + 1;
        size_t reach = stamps->window_rows;
        double lead = first == 0 ? 0
                                 : phase_of(stamps, slots, first, min_size(end, first + reach), step) -
                                       phase_of(stamps, slots, first - min_size(first, reach), first, step);
        double lost = fmax(rint(lead / step), 0);
        for (size_t i = first; i < end; i++)
            slots[i] += lost;
        if (end < stamps->count)
            slots[end] = slots[end - 1] + 1;
    }
}

/* The slope within the runs between long breaks, which does not depend on how many samples those were given. */
static double pooled_step(const struct stamps *stamps, const double *slots)
{
    double slot_squares = 0, products = 0;
    for (size_t first = 0, end = 1; first < stamps->count; first = end++) {
        while (end < stamps->count && slots[end] - slots[end - 1] < MIN_WINDOW_ROWS)
            end++;
        struct line_sums sums = sum_line(stamps->times, slots, first, end);
        slot_squares += sums.slot_squares;
        products += sums.products;
    }
    return products / slot_squares;
}

static void lay_out(const struct stamps *stamps, double step, double least_spacing, struct rough_layout *layout)
{
    for (int round = 0; round < REFINEMENTS && step > 0; round++) {
        number_rows(stamps, step, least_spacing, layout->slots);
        step = pooled_step(stamps, layout->slots);
    }
    fit_line(stamps->times, stamps->count, layout);
    layout->usual_longest = stamps->usual_longest / grid_step(layout->grid);
}

bool rough_layout_unbroken(struct arena *arena, const double *times, size_t count, struct rough_layout *layout)
{
    *layout = (struct rough_layout){.slots = arena_alloc(arena, count, sizeof(double))};
    if (!layout->slots)
        return false;
    for (size_t i = 0; i < count; i++)
        layout->slots[i] = (double)i;
    fit_line(times, count, layout);
    return true;
}

/* Stamps that wander seem to break here and there. So short breaks count only if they leave the stamps close to their
 * slots, much closer than before, and the grid not mostly empty. */
static bool is_better(const struct rough_layout *broken, const struct rough_layout *best, size_t count)
{
    return best->rms_misfit > CLOSE_ENOUGH_STEPS && broken->rms_misfit < best->rms_misfit / 2 &&
           broken->rms_misfit < fmax(best->usual_longest, 1) * CLOSE_ENOUGH_STEPS &&
           broken->grid.steps < 2 * best->grid.steps + (double)count / 4;
}

static bool find_by_rows(struct arena *arena, const double *times, size_t count, struct rough_layout *layout)
{
    struct rough_layout rival = {.slots = arena_alloc(arena, count, sizeof(double))};
    *layout = (struct rough_layout){.slots = arena_alloc(arena, count, sizeof(double))};
    if (!rival.slots || !layout->slots)
        return false;
    struct stamps stamps = survey(times, count, rival.slots);
    lay_out(&stamps, stamps.lag_step, OBVIOUS_BREAK_RATIO * stamps.usual_longest, layout);
    const double steps[] = {stamps.lag_step, stamps.typical_step};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        lay_out(&stamps, steps[i], steps[i], &rival);
        if (is_better(&rival, layout, count)) {
            struct rough_layout beaten = *layout;
            *layout = rival;
            rival = beaten;
        }
    }
    arena_free(arena, rival.slots);
    return true;
}

/* Bursts that all hold as many rows, but for the first and last, which may be cut. */
struct packets {
    size_t rows_each, count;
    size_t first_whole_row;
};

/* `count` is 0 if the bursts are not of that kind. */
static struct packets find_packets(const double *times, size_t count, double step)
{
    struct packets packets = {0};
    for (size_t row = 1, start = 0; row < count; row++) {
        if (times[row] - times[row - 1] <= step)
            continue;
        if (start == 0)
            packets.first_whole_row = row;
        else if (packets.count == 1)
            packets.rows_each = row - start;
        else if (row - start != packets.rows_each)
            return (struct packets){0};
        packets.count++;
        start = row;
    }
    return packets.rows_each > 1 && packets.count >= MIN_WINDOW_ROWS ? packets : (struct packets){0};
}

/* A lost packet puts the stamps no further ahead than they stray within any burst, so the rows do not show it. The
 * packets' own times do: they are laid out as rows are, and each slot of theirs stands for a packet's worth. */
static bool allow_for_lost_packets(struct arena *arena, const double *times, size_t count, struct rough_layout *layout)
{
    struct packets packets = find_packets(times, count, grid_step(layout->grid));
    if (packets.count == 0)
        return true;
    double *starts = arena_alloc(arena, packets.count, sizeof *starts);
    if (!starts)
        return false;
    for (size_t i = 0; i < packets.count; i++)
        starts[i] = times[packets.first_whole_row + i * packets.rows_each];
    struct rough_layout of_packets = {0};
    if (starts[packets.count - 1] > starts[0] && !find_by_rows(arena, starts, packets.count, &of_packets))
        return false;
    if (of_packets.slots && of_packets.grid.steps >= (double)packets.count &&
        of_packets.rms_misfit < CLOSE_ENOUGH_STEPS) {
        for (size_t row = 0; row < count; row++) {
            size_t packet = (row - min_size(row, packets.first_whole_row)) / packets.rows_each;
            packet = min_size(packet, packets.count - 1);
            layout->slots[row] = (double)row + (of_packets.slots[packet] - (double)packet) * (double)packets.rows_each;
        }
        fit_line(times, count, layout);
        layout->usual_longest = of_packets.usual_longest * (double)packets.rows_each;
    }
    arena_free(arena, of_packets.slots);
    arena_free(arena, starts);
    return true;
}

bool rough_layout_find(struct arena *arena, const double *times, size_t count, struct rough_layout *layout)
{
    return find_by_rows(arena, times, count, layout) && allow_for_lost_packets(arena, times, count, layout);
}
