/* /signal: the signal as it was understood, with no transform. */
#include "api/advice.h"
#include "api/encode/encode.h"
#include "api/routes/analysis.h"
#include "api/routes/diagnosis/choices.h"
#include "api/signal/pieces.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define LONG_RECORDING_POINTS "2000"

/* The reply has a row for each time at which any channel has a sample, or for each group of those. */
struct waveform {
    struct call *call;
    const struct signal *signal;
    const double *row_time_s; /* NULL if the rows are evenly spaced */
    struct thinning rows;
    struct result *result;
};

/* The least and the greatest value of each group of rows, gathered in the order of the rows. NaN where there is none.
 */
struct extremes {
    double *min, *max;
    size_t group;
};

static bool is_thinned(const struct waveform *waveform)
{
    return waveform->rows.group_count < waveform->rows.whole.count;
}

/* Times that are in both count once. Returns how many there are. */
static size_t merge_times(const double *a, size_t a_count, const double *b, size_t b_count, double *merged)
{
    size_t count = 0;
    for (size_t i = 0, k = 0; i < a_count || k < b_count; count++) {
        merged[count] = k == b_count || (i < a_count && a[i] < b[k]) ? a[i] : b[k];
        i += i < a_count && a[i] == merged[count];
        k += k < b_count && b[k] == merged[count];
    }
    return count;
}

static bool gather_times(struct waveform *waveform)
{
    struct call *call = waveform->call;
    const struct signal *signal = waveform->signal;
    const double *times = signal->channels[0].time_s;
    size_t count = signal->channels[0].count;
    double *owned = NULL, work = 0;
    for (const struct channel *channel = signal->channels + 1; channel < signal->channels + signal->channel_count;
         channel++) {
        if (channel->count == count && memcmp(channel->time_s, times, count * sizeof *times) == 0)
            continue;
        double *merged = arena_alloc(call->arena, count + channel->count, sizeof *merged);
        if (!merged || !call_check_work(call, work += (double)count))
            return false;
        count = merge_times(times, count, channel->time_s, channel->count, merged);
        arena_free(call->arena, owned);
        times = owned = merged;
    }
    waveform->row_time_s = times;
    waveform->rows.whole.count = count;
    return true;
}

static bool plan_rows(struct waveform *waveform)
{
    struct call *call = waveform->call;
    const struct signal *signal = waveform->signal;
    waveform->rows.whole.count = signal->length;
    if (signal->is_uneven && !gather_times(waveform))
        return false;
    size_t count = waveform->rows.whole.count;
    choices_bound_points(call, count);
    size_t most = option_given(&call->options, OPTION_MAX_POINTS) ? call->options.max_points : count;
    waveform->rows.group_count = min_size(count, min_size(most, encode_most_points(&call->options)));
    if (is_thinned(waveform) || pieces_hold(call, signal, "A reply with every sample"))
        return true;
    return call->problem.code == PROBLEM_TOO_LARGE &&
           advice_add_to_problem(call, ADVICE({OPTION_MAX_POINTS, LONG_RECORDING_POINTS}));
}

/* The middle of each group of rows. */
static bool add_times(const struct waveform *waveform)
{
    const struct thinning *rows = &waveform->rows;
    double *time_s = arena_alloc(waveform->call->arena, rows->group_count, sizeof *time_s);
    for (size_t i = 0; time_s && i < rows->group_count; i++) {
        struct index_range group = thin_group(rows, i);
        const double *own_s = waveform->row_time_s;
        time_s[i] = own_s ? own_s[group.first] + (own_s[group.first + group.count - 1] - own_s[group.first]) / 2
                          : thin_centre(rows, i) / waveform->signal->sample_rate_hz;
    }
    waveform->result->point_time_s = time_s;
    return time_s;
}

static double *holes(struct arena *arena, size_t count)
{
    double *values = arena_alloc(arena, count, sizeof *values);
    for (size_t i = 0; values && i < count; i++)
        values[i] = NAN;
    return values;
}

/* Of the magnitudes, if the samples are complex. They lie in successive rows from `first_row`. */
static void gather_extremes(struct extremes *extremes, const struct thinning *rows, struct samples samples,
                            size_t first_row)
{
    for (size_t i = 0; i < samples.count;) {
        struct index_range group = thin_group(rows, extremes->group);
        if (first_row + i >= group.first + group.count) {
            extremes->group++;
            continue;
        }
        double min = extremes->min[extremes->group], max = extremes->max[extremes->group];
        for (size_t end = min_size(samples.count, group.first + group.count - first_row); i < end; i++) {
            double value = samples.im ? hypot(samples.re[i], samples.im[i]) : samples.re[i];
            min = min < value ? min : value;
            max = max > value ? max : value;
        }
        extremes->min[extremes->group] = min;
        extremes->max[extremes->group] = max;
    }
}

static bool open_extremes(const struct waveform *waveform, struct result_channel *out, struct extremes *extremes)
{
    size_t count = waveform->rows.group_count;
    *extremes = (struct extremes){holes(waveform->call->arena, count), holes(waveform->call->arena, count), 0};
    out->columns[0] = (struct result_column){"min", .values = extremes->min};
    out->columns[1] = (struct result_column){"max", .values = extremes->max};
    return extremes->min && extremes->max;
}

static void set_values(struct result_channel *out, const double *re, const double *im)
{
    if (im) {
        out->columns[0] = (struct result_column){"re", .values = re};
        out->columns[1] = (struct result_column){"im", .values = im};
    } else {
        out->values = re;
    }
}

static bool add_even_channels(const struct waveform *waveform)
{
    struct call *call = waveform->call;
    const struct signal *signal = waveform->signal;
    struct result_channel *channels = waveform->result->channels;
    struct extremes *extremes = arena_alloc(call->arena, signal->channel_count, sizeof *extremes);
    struct pieces pieces;
    if (!extremes || !pieces_open(&pieces, call, signal, 1))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++) {
        if (!is_thinned(waveform))
            set_values(&channels[i], signal->channels[i].re, signal->channels[i].im);
        else if (!open_extremes(waveform, &channels[i], &extremes[i]))
            return false;
    }
    while (pieces_are_left(&pieces)) {
        size_t done = pieces.end;
        if (!pieces_advance(&pieces))
            return false;
        for (size_t i = 0; is_thinned(waveform) && i < signal->channel_count; i++) {
            struct piece piece = pieces_channel(&pieces, i);
            gather_extremes(&extremes[i], &waveform->rows, piece_samples(piece, done, piece_end(piece) - done), done);
        }
    }
    for (size_t i = 0; i < signal->channel_count; i++)
        analysis_describe_input(call, channels[i].fields, &signal->channels[i], pieces_stats(&pieces, i));
    return true;
}

/* A complex channel is alone, so it has a sample in every row. */
static bool add_uneven_channel(const struct waveform *waveform, const struct channel *channel,
                               struct result_channel *out)
{
    struct call *call = waveform->call;
    struct samples samples = {channel->re, channel->im, channel->count};
    analysis_describe_input(call, out->fields, channel, stats_of(call->settings->level, samples));
    bool has_holes = channel->count < waveform->rows.whole.count;
    waveform->result->has_holes |= has_holes;
    if (!has_holes && !is_thinned(waveform)) {
        set_values(out, channel->re, channel->im);
        return true;
    }
    struct extremes extremes;
    if (!open_extremes(waveform, out, &extremes))
        return false;
    for (size_t i = 0, row = 0; i < channel->count; i++, row++) {
        while (waveform->row_time_s[row] < channel->time_s[i])
            row++;
        gather_extremes(&extremes, &waveform->rows, piece_samples((struct piece){samples, 0}, i, 1), row);
    }
    if (!is_thinned(waveform))
        out->values = extremes.min; /* each group is one row */
    return true;
}

static json_t *read_note_json(const struct read_note *read)
{
    static const char *const roles[] = {[READ_AS_TIME] = "time",
                                        [READ_AS_CHANNEL] = "channel",
                                        [READ_AS_GROUP] = "group",
                                        [READ_AS_SKIPPED] = "skipped"};
    json_t *columns = json_array();
    for (const struct read_column *column = read->columns; column && column < read->columns + read->column_count;
         column++)
        json_array_append_new(columns, json_pack("{ss ss}", "name", column->name, "role", roles[column->role]));
    return json_pack("{s{ss* so}}", "read", "format", read->format, "columns", columns);
}

static bool open_result(const struct waveform *waveform)
{
    struct call *call = waveform->call;
    const struct signal *signal = waveform->signal;
    struct result *result = waveform->result;
    result->bin_count = waveform->rows.group_count;
    result->channel_count = signal->channel_count;
    result->channel_column_count = is_thinned(waveform) || signal->channels[0].im ? 2 : 0;
    size_t own_arrays = 1 + (is_thinned(waveform) || signal->is_uneven ? 2 * signal->channel_count : 0);
    if (!call_check_work(call, signal_is_held(signal) ? (double)signal->length : 0) ||
        !encode_check_room(call, result, own_arrays * result->bin_count * sizeof(double)))
        return false;

    result->signal = signal;
    result->notes = read_note_json(&signal->read);
    analysis_describe_signal(result->fields, signal);
    if (signal->has_start_time)
        json_object_set_new(result->fields, "start_time", result_number(signal->start_epoch_s));
    result->channels = arena_alloc(call->arena, signal->channel_count, sizeof *result->channels);
    for (size_t i = 0; result->channels && i < signal->channel_count; i++)
        result->channels[i] = (struct result_channel){.name = signal->channels[i].name,
                                                      .fields = json_pack("{ss*}", "unit", signal->channels[i].unit)};
    return result->channels;
}

bool route_signal(struct call *call, const struct signal *signal, struct result *result)
{
    struct waveform waveform = {call, signal, .result = result};
    if (!plan_rows(&waveform) || !open_result(&waveform) || !add_times(&waveform))
        return false;
    if (!waveform.row_time_s)
        return add_even_channels(&waveform);
    for (size_t i = 0; i < signal->channel_count; i++)
        if (!add_uneven_channel(&waveform, &signal->channels[i], &result->channels[i]))
            return false;
    return true;
}
