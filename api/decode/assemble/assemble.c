#include "api/decode/assemble/assemble.h"

#include "api/decode/assemble/channels.h"
#include "api/decode/time/time_role.h"
#include "api/signal/grid.h"
#include "core/base/common.h"
#include "core/time/resample.h"

static bool fill_gaps(struct table *table, struct column *column, size_t *filled)
{
    struct call *call = table->call;
    size_t missing = column->length - column_value_count(column);
    if (missing == 0)
        return true;
    if (call->options.gaps == GAPS_ERROR || missing > column->length / 2) {
        size_t first = column_first_gap(column);
        if (column->time)
            call->problem.index = first; /* of the grid, which has no lines */
        else
            table_blame_row(table, first);
        return call_fail(call, PROBLEM_MISSING_SAMPLE, "\"%s\" lacks %zu of its %zu samples, first at index %zu. %s",
                         column_label(column).text, missing, column->length, first,
                         missing > column->length / 2
                             ? "That is too many to fill: send a fuller stretch, or pick other channels with channel."
                             : "Say gaps=linear or gaps=zero to fill them.");
    }
    if (!column_complete(table, column))
        return false;
    bool is_linear = call->options.gaps == GAPS_LINEAR;
    *filled = (is_linear ? resample_fill_linear : resample_fill_zero)(column->values, column->length);
    call_warn(call, "gaps_filled", "%zu of the %zu samples of \"%s\" were missing, and were filled %s.", missing,
              column->length, column_label(column).text, is_linear ? "by linear interpolation" : "with zeros");
    return true;
}

static void to_rectangular(double *magnitude_to_re, double *phase_to_im, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double magnitude = magnitude_to_re[i], phase_rad = phase_to_im[i];
        magnitude_to_re[i] = magnitude * cos(phase_rad);
        phase_to_im[i] = fabs(phase_rad) == M_PI ? 0 : magnitude * sin(phase_rad);
    }
}

static bool make_channels(struct table *table, const struct selection *selection, struct signal *signal)
{
    struct column *const *columns = selection->columns;
    signal->length = columns[0]->length;
    signal->channel_count = selection->is_complex ? 1 : selection->count;
    signal->channels = arena_alloc(table->call->arena, selection->count, sizeof *signal->channels);
    if (!signal->channels || !call_check_samples(table->call, signal->length * signal->channel_count))
        return false;
    for (size_t i = 0; i < selection->count; i++) {
        struct channel *channel = &signal->channels[i];
        *channel = (struct channel){.name = columns[i]->name};
        if (!fill_gaps(table, columns[i], &channel->filled))
            return false;
        channel->re = columns[i]->values;
    }
    if (selection->is_polar)
        to_rectangular(columns[0]->values, columns[1]->values, signal->length);
    if (selection->is_complex) {
        signal->channels[0].name = SAMPLES_NAME;
        signal->channels[0].im = signal->channels[1].re;
        signal->channels[0].filled = max_size(signal->channels[0].filled, signal->channels[1].filled);
    }
    return true;
}

/* For a table with no time column. */
static void use_header(const struct table *table, struct signal *signal)
{
    if (table->empty_row_count)
        call_warn(
            table->call, "skipped_rows",
            "Empty rows among the samples were skipped (%zu). If they stand for missing samples, write NaN there.",
            table->empty_row_count);
    if (signal->rate_source == RATE_OPTION || table->header_rate_hz == 0)
        return;
    signal->sample_rate_hz = resample_tidy_rate(table->header_rate_hz);
    signal->rate_source = RATE_HEADER;
    if (table->rate_statement.bytes)
        call_warn(table->call, "assumed_rate",
                  "The rate, %g Hz, was taken from `%.*s` in the file. If that is wrong, give sample_rate.",
                  table->header_rate_hz, SPAN_ARGUMENTS(table->rate_statement));
}

bool assemble_signal(struct table *table, struct signal *signal)
{
    const struct options *options = &table->call->options;
    *signal = (struct signal){.sample_rate_hz = 1};
    if (option_given(options, OPTION_SAMPLE_RATE))
        *signal = (struct signal){.sample_rate_hz = options->sample_rate_hz, .rate_source = RATE_OPTION};
    struct selection selection;
    if (!time_columns_find(table) || !channels_select(table, &selection))
        return false;
    if (!selection.columns[0]->time)
        use_header(table, signal);
    else if (!time_grid_apply(table, &selection, signal))
        return false;
    return make_channels(table, &selection, signal);
}
