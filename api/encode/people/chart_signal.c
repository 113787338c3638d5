/* The chart of /signal. */
#include "api/encode/people/chart.h"

#include <math.h>

#define PADDING_SHARE 0.05

/* Among samples at their own times, a step is a gap if it is this many mean steps, and wide enough to see. */
#define GAP_MEAN_STEPS 5.0
#define GAP_PX 3.0

static struct phrase heading(const struct wording *wording)
{
    const struct result *result = wording->result;
    bool is_complex = result->signal->channels[0].im;
    const char *parts = !is_complex                                  ? ""
                        : result->bin_count < result->signal->length ? "; their magnitudes"
                                                                     : "; the imaginary part is fainter";
    return phrase_format("%s%s", wording_signal(wording).text, parts);
}

static struct phrase lay_across(const struct wording *wording, struct ruler *across)
{
    const struct result *result = wording->result;
    ruler_set_range(across, fmin(result->point_time_s[0], 0), result->point_time_s[result->bin_count - 1]);
    if (result->signal->has_start_time)
        ruler_add_dates(across, CHART_TICK_SPACING_PX, result->signal->start_epoch_s);
    if (across->tick_count > 0)
        return phrase_format("Date and time (UTC)");
    bool has_rate = wording_has_rate(wording);
    ruler_add_numbers(across, CHART_TICK_SPACING_PX, has_rate ? phrase_time_unit(across->max) : (struct unit){1, ""});
    return phrase_format(has_rate ? "Time" : "Sample");
}

/* The samples twice, their least and greatest, or their real and imaginary parts. */
static struct canvas_trace trace_of(const struct result *result, size_t index)
{
    const struct result_channel *channel = &result->channels[index];
    return (struct canvas_trace){result->point_time_s, channel->values ? channel->values : channel->columns[0].values,
                                 channel->values ? channel->values : channel->columns[1].values, result->bin_count,
                                 INFINITY};
}

static void lay_up(const struct wording *wording, size_t channel, struct ruler *up)
{
    struct canvas_trace trace = trace_of(wording->result, channel);
    double min = INFINITY, max = -INFINITY;
    for (size_t i = 0; i < trace.count; i++) {
        min = fmin(min, fmin(trace.low[i], trace.high[i]));
        max = fmax(max, fmax(trace.low[i], trace.high[i]));
    }
    double padding = PADDING_SHARE * max - PADDING_SHARE * min;
    ruler_set_range(up, min - padding, max + padding);
}

static void draw(const struct wording *wording, const struct ruler *across, const struct panel *panel)
{
    const struct result *result = wording->result;
    const struct channel *channel = &result->signal->channels[panel->channel];
    struct canvas_trace trace = trace_of(result, panel->channel);
    if (result->signal->is_uneven) {
        double share = GAP_MEAN_STEPS / fmin((double)channel->count, (double)trace.count);
        trace.longest_step = (across->max - across->min) * fmax(share, GAP_PX / (across->end_px - across->start_px));
    }
    if (channel->im && trace.high == channel->im) {
        trace.low = channel->im;
        canvas_trace(wording->out, "trace second", &trace, across, &panel->up);
        trace.low = trace.high = channel->re;
    }
    canvas_trace(wording->out, "trace", &trace, across, &panel->up);
}

const struct chart_kind chart_of_signal = {heading, lay_across, lay_up, draw};
