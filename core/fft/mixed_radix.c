/* The fast path. With n = radix * columns, bin k + radix * m is bin m of a transform along the columns' kth outputs.
 * The leaf pass makes those outputs and lays each column's side by side, as a row. The stages then transform whole
 * rows, by decimation in time. The leaf puts the rows in digit-reversed order, so no pass is spent on reordering. */
#include "core/fft/prime_radix.h"
#include "core/fft/roots.h"
#include "core/fft/transform.h"

#define LINE_DOUBLES (ARENA_ALIGNMENT / sizeof(double))
#define CROWDING_STRIDE_DOUBLES 128        /* legs a multiple of this apart would share a few cache sets */
#define MAX_UNFACTORED_LENGTH 4096         /* beyond it, a twiddle for every point costs more to load than to compute */
#define MIN_LEAF_PREFETCH_LENGTH (1 << 15) /* input, work and output outgrow a level-2 cache of 1 MiB */
#define MIN_STAGE_PREFETCH_LENGTH (1 << 19) /* and a level-3 cache of 16 MiB */
#define MAX_TABLED_CLOSING_ROWS 4096
#define BATCH_ROWS 32 /* few enough that the twiddles turn by under 0.05 radians in a batch */

struct stage {
    stage_kernel *run;
    size_t radix;
    struct stage_pass pass;
};

struct mixed_radix {
    struct transform base;
    leaf_kernel *run_leaf;
    struct leaf_pass leaf;
    /* The twiddles of a long closing stage would be most of the plan, so they are made as it runs, a batch of rows at a
     * time. These are those of each batch's first row; the stage's own are those of the first batch, less one. */
    const struct complex_number *batch_starts;
    size_t work_count; /* after the work array come a batch's twiddles */
    size_t stage_count;
    struct stage stages[];
};

/* Runs the stages before `last`. Depth first, so that a block passes through all of them while it is in the cache. */
static void prepare_legs(const struct stage *first, const struct stage *last, double *block)
{
    const struct stage *previous = last - 1;
    if (previous == first) {
        first->run(&first->pass, block, (struct planes){0});
        return;
    }
    for (size_t leg = 0; leg < last->radix; leg++, block += last->pass.leg_stride) {
        prepare_legs(first, previous, block);
        previous->run(&previous->pass, block, (struct planes){0});
    }
}

/* Adding a small turn to the start rounds less than multiplying by a whole root would. */
static void make_batch_twiddles(struct complex_number *twiddles, const struct complex_number *starts,
                                const struct complex_number *roots_less_one, size_t per_row)
{
    for (size_t leg = 0; leg < per_row; leg++) {
        struct complex_number start = starts[leg];
        for (size_t i = leg; i < BATCH_ROWS * per_row; i += per_row) {
            struct complex_number turn = complex_product(start, roots_less_one[i]);
            twiddles[i] = (struct complex_number){start.re + turn.re, start.im + turn.im};
        }
    }
}

static void close_in_batches(const struct mixed_radix *self, double *work, struct planes out)
{
    const struct stage *closing = self->stages + self->stage_count - 1;
    const struct complex_number *starts = self->batch_starts;
    struct complex_number *twiddles = (struct complex_number *)(work + self->work_count);
    struct stage_pass batch = closing->pass;
    batch.twiddles = twiddles;
    for (size_t row = 0; row < closing->pass.rows; row += BATCH_ROWS, starts += closing->radix - 1) {
        make_batch_twiddles(twiddles, starts, closing->pass.twiddles, closing->radix - 1);
        batch.rows = min_size(BATCH_ROWS, closing->pass.rows - row);
        batch.row_offsets = closing->pass.row_offsets + row;
        size_t bin = row * batch.row_length;
        closing->run(&batch, work, (struct planes){out.re + bin, out.im + bin});
    }
}

static void run(const struct transform *transform, struct const_planes in, struct planes out, double *scratch)
{
    const struct mixed_radix *self = (const struct mixed_radix *)transform;
    self->run_leaf(&self->leaf, in, scratch);
    const struct stage *closing = self->stages + self->stage_count - 1;
    if (self->stage_count > 1)
        prepare_legs(self->stages, closing, scratch);
    if (self->batch_starts)
        close_in_batches(self, scratch, out);
    else
        closing->run(&closing->pass, scratch, out);
}

/* Sets all of the stages but their tables, and returns the size of the work array. */
static size_t lay_out_stages(struct stage *stages, const struct factoring *factoring)
{
    size_t rows = 1, block_doubles = 2 * round_up(factoring->leaf_radix, factoring->kernels->lanes);
    for (size_t i = 0; i < factoring->stage_count; i++) {
        size_t radix = factoring->stage_radices[i];
        size_t leg_stride = block_doubles + (block_doubles % CROWDING_STRIDE_DOUBLES == 0 ? LINE_DOUBLES : 0);
        enum stage_kind kind = (i == 0 ? STAGE_OPENING : 0) | (i == factoring->stage_count - 1 ? STAGE_CLOSING : 0);
        stages[i] = (struct stage){.run = factoring->kernels->stages[factoring_kernel_index(radix)][kind],
                                   .radix = radix,
                                   .pass = {.rows = rows,
                                            .row_length = factoring->leaf_radix,
                                            .leg_stride = leg_stride,
                                            .out_stride = factoring->n / radix,
                                            .prefetches = factoring->n >= MIN_STAGE_PREFETCH_LENGTH}};
        rows *= radix;
        block_doubles = radix * leg_stride;
    }
    if (factoring->stage_count > 1) { /* the opening stage's blocks are too small to take a call each */
        stages[0].pass.rows = stages[1].radix;
        stages[0].pass.block_stride = stages[1].pass.leg_stride;
    }
    return block_doubles;
}

/* Extends a list of `count` offsets by a higher digit, which picks a leg of `stage`. Returns the new count. */
static size_t add_digit(uint32_t *offsets, size_t count, const struct stage *stage)
{
    for (size_t leg = 1; leg < stage->radix; leg++)
        for (size_t i = 0; i < count; i++)
            offsets[leg * count + i] = offsets[i] + (uint32_t)(leg * stage->pass.leg_stride);
    return count * stage->radix;
}

static bool build_offsets(struct arena *home, struct mixed_radix *self)
{
    size_t last = self->stage_count - 1;
    uint32_t *by_column = arena_alloc(home, self->leaf.columns, sizeof *by_column);
    uint32_t *by_row = arena_alloc(home, self->stages[last].pass.rows, sizeof *by_row);
    if (!by_column || !by_row)
        return false;
    by_column[0] = by_row[0] = 0;
    for (size_t i = 0, count = 1; i <= last; i++)
        count = add_digit(by_column, count, &self->stages[last - i]);
    for (size_t i = 0, count = 1; i < last; i++)
        count = add_digit(by_row, count, &self->stages[i]);
    self->leaf.row_offsets = by_column;
    for (size_t i = 0; i <= last; i++)
        self->stages[i].pass.row_offsets = by_row;
    return true;
}

/* For each of `count` roots, `step` apart, its powers 1 to radix - 1. */
static struct complex_number *build_powers(struct arena *home, const struct roots *roots, size_t count, size_t step,
                                           size_t radix)
{
    struct complex_number *powers = arena_alloc(home, count * (radix - 1), sizeof *powers);
    for (size_t i = 0; powers && i < count; i++)
        for (size_t leg = 1; leg < radix; leg++)
            powers[i * (radix - 1) + leg - 1] = roots_at(roots, i * step * leg);
    return powers;
}

static bool build_batches(struct arena *home, struct mixed_radix *self, struct stage *closing,
                          const struct roots *roots)
{
    size_t step = closing->pass.row_length, batch_count = (closing->pass.rows - 1) / BATCH_ROWS + 1;
    struct complex_number *first_batch = build_powers(home, roots, BATCH_ROWS, step, closing->radix);
    self->batch_starts = build_powers(home, roots, batch_count, BATCH_ROWS * step, closing->radix);
    if (!first_batch || !self->batch_starts)
        return false;
    for (struct complex_number *root = first_batch; root < first_batch + BATCH_ROWS * (closing->radix - 1); root++)
        root->re = -root->im * root->im / (1 + root->re); /* the cosine less one, without cancellation */
    closing->pass.twiddles = first_batch;
    self->base.scratch_count += 2 * BATCH_ROWS * (closing->radix - 1);
    return true;
}

static bool build_stage_twiddles(struct arena *home, struct mixed_radix *self, const struct roots *roots)
{
    const struct stage *closing = self->stages + self->stage_count - 1;
    for (struct stage *stage = self->stages + 1; stage <= closing; stage++) {
        size_t rows = stage->pass.rows;
        if (stage == closing && rows > MAX_TABLED_CLOSING_ROWS)
            return build_batches(home, self, stage, roots);
        stage->pass.twiddles = build_powers(home, roots, rows, self->base.n / (rows * stage->radix), stage->radix);
        if (!stage->pass.twiddles)
            return false;
    }
    return true;
}

static void fill_leaf_step(double *pairs, size_t first_column, const struct factoring *factoring, enum leaf_input input,
                           const struct roots *roots)
{
    size_t lanes = factoring->kernels->lanes;
    for (size_t leg = 1; leg < factoring->leaf_radix; leg++, pairs += 2 * lanes)
        for (size_t lane = 0; lane < lanes; lane++)
            set_value((struct planes){pairs, pairs + lanes}, lane,
                      roots_at(roots, leg * (first_column + column_of_lane(lane, lanes, input))));
}

static bool build_leaf_twiddles(struct arena *home, struct leaf_pass *leaf, const struct factoring *factoring,
                                enum leaf_input input, const struct roots *roots)
{
    size_t lanes = factoring->kernels->lanes, step_doubles = (factoring->leaf_radix - 1) * 2 * lanes;
    size_t last_entry = (leaf->columns - 1) / lanes, last_column = max_size(leaf->columns, lanes) - lanes;
    if (factoring->n > MAX_UNFACTORED_LENGTH) {
        size_t period_columns = LEAF_PERIOD_STEPS * lanes, last_period = last_entry / LEAF_PERIOD_STEPS;
        leaf->coarse = build_powers(home, roots, last_period + 1, period_columns, factoring->leaf_radix);
        if (!leaf->coarse)
            return false;
        last_entry = LEAF_PERIOD_STEPS;
        last_column +=
            factoring->n - last_period * period_columns; /* it may lie before its period: n keeps it positive */
    }
    leaf->twiddles = arena_alloc(home, last_entry + 1, step_doubles * sizeof(double));
    for (size_t entry = 0; leaf->twiddles && entry <= last_entry; entry++)
        fill_leaf_step(leaf->twiddles + entry * step_doubles, entry == last_entry ? last_column : entry * lanes,
                       factoring, input, roots);
    return leaf->twiddles != NULL;
}

static bool build_prime(struct arena *home, const struct prime_radix **prime, size_t radix)
{
    if (factoring_kernel_index(radix) != ANY_PRIME)
        return true;
    *prime = prime_radix_create(home, radix);
    return *prime != NULL;
}

static bool build_primes(struct arena *home, struct mixed_radix *self, size_t leaf_radix)
{
    for (struct stage *stage = self->stages; stage < self->stages + self->stage_count; stage++)
        if (!build_prime(home, &stage->pass.prime, stage->radix))
            return false;
    return build_prime(home, &self->leaf.prime, leaf_radix);
}

const struct transform *mixed_radix_create(struct arena *home, const struct factoring *factoring, enum leaf_input input)
{
    if (factoring->short_transform)
        return short_create(home, factoring, input);
    size_t n = factoring->n, columns = n / factoring->leaf_radix;
    struct mixed_radix *self = arena_alloc(home, 1, sizeof *self + factoring->stage_count * sizeof self->stages[0]);
    struct roots *roots = roots_create(home, n);
    if (!self || !roots)
        return NULL;
    *self = (struct mixed_radix){.base = {.n = n, .run = run},
                                 .leaf = {.columns = columns, .prefetches = n >= MIN_LEAF_PREFETCH_LENGTH},
                                 .stage_count = factoring->stage_count};
    const struct kernels *kernels = factoring->kernels;
    size_t index = factoring_kernel_index(factoring->leaf_radix);
    self->run_leaf = (columns < kernels->lanes ? kernels->narrow_leaves : kernels->leaves)[index][input];
    self->base.scratch_count = self->work_count = lay_out_stages(self->stages, factoring);
    if (!build_offsets(home, self) || !build_primes(home, self, factoring->leaf_radix) ||
        !build_stage_twiddles(home, self, roots) || !build_leaf_twiddles(home, &self->leaf, factoring, input, roots))
        return NULL;
    arena_free(home, roots);
    return &self->base;
}
