#include "api/routes/spectrum/fit_layout.h"

#include "api/advice.h"
#include "core/base/common.h"

#include <math.h>
#include <stdio.h>

#define MAX_GRID_STEPS 0x1p52 /* beyond this a double cannot count them */
#define ROUNDING_STEPS 1e-3
#define ADVISED_BINS_PER_SAMPLE 4

static bool count_grid_steps(struct call *call, const struct signal *signal, size_t *steps)
{
    double end_s = 0;
    for (const struct channel *channel = signal->channels; channel < signal->channels + signal->channel_count;
         channel++)
        end_s = fmax(end_s, channel->time_s[channel->count - 1]);
    double count = floor(end_s * signal->sample_rate_hz + ROUNDING_STEPS) + 1;
    if (!(count < MAX_GRID_STEPS))
        return call_fail_option(call, OPTION_SAMPLE_RATE,
                                "The samples span %.3g steps of the sample rate, which is too many to count. Check the "
                                "times and any sample_rate.",
                                count);
    *steps = (size_t)count;
    return true;
}

/* Tones are taken out one by one, so none needs a window to keep it from covering another. */
static void choose_window(const struct options *options, struct analysis *analysis)
{
    if (option_given(options, OPTION_WINDOW))
        return;
    analysis->window = (struct window_shape){.kind = WINDOW_RECTANGULAR};
    snprintf(analysis->window_name, sizeof analysis->window_name, "rectangular");
}

static bool check_averaging(struct call *call, const struct analysis *analysis)
{
    const struct options *options = &call->options;
    if (options->phase && analysis->segmenting.count > 1)
        return call_fail_option(call, OPTION_PHASE,
                                "phase needs one segment, and these options average %zu. Leave out segment.",
                                analysis->segmenting.count);
    if (!option_given(options, OPTION_SEGMENT) &&
        (option_given(options, OPTION_OVERLAP) || option_given(options, OPTION_HOP)))
        call_warn(call, "option_unused", "overlap and hop have no effect without segment.");
    return true;
}

/* Without f_min or f_max, that end of the range is the grid's. */
static bool read_range(struct call *call, struct fit_layout *layout)
{
    const struct options *options = &call->options;
    struct analysis *analysis = &layout->analysis;
    const struct axis *grid = &layout->grid_axis;
    double half_rate_hz = grid->sample_rate_hz / 2;
    double lowest_hz = axis_frequency_hz(grid, 0);
    double highest_hz = grid->two_sided ? axis_frequency_hz(grid, (double)grid->nfft - 1) : half_rate_hz;
    analysis->min_hz = option_given(options, OPTION_F_MIN) ? options->f_min_hz : lowest_hz;
    analysis->max_hz = option_given(options, OPTION_F_MAX) ? options->f_max_hz : highest_hz;
    if (!option_given(options, OPTION_F_MAX) && analysis->min_hz > highest_hz)
        return call_fail_option(call, OPTION_F_MIN,
                                "f_min=%.10g is over %.10g Hz, half the sample rate. Give f_max too, to look that far.",
                                analysis->min_hz, half_rate_hz);

    layout->reach_hz = fmax(fmax(analysis->max_hz, grid->two_sided ? -analysis->min_hz : 0), 0);
    if (layout->bands.count > 0) {
        double furthest_edge_hz = fmax(-layout->bands.edges_hz[0], layout->bands.edges_hz[layout->bands.count]);
        layout->reach_hz = fmax(layout->reach_hz, fmin(furthest_edge_hz, half_rate_hz));
    }
    return true;
}

static bool fail_too_many_bins(struct call *call, const struct signal *signal, double bins, double step_hz)
{
    size_t limit = call->settings->max_samples / 2;
    double advised_bins = (double)min_size(ADVISED_BINS_PER_SAMPLE * signal->length, limit / 4);
    struct advice_number f_max = advice_number(advised_bins * step_hz);
    call->problem.limit = limit;
    call_fail(
        call, PROBLEM_TOO_LARGE,
        "The fit would take %.0f frequencies from 0 Hz, in steps of %.6g Hz, which is over the limit of %zu (half "
        "of --max-samples). Use f_max=%s, or a shorter stretch with t_min and t_max.",
        bins, step_hz, limit, f_max.text);
    bool would_help = !option_given(&call->options, OPTION_F_MIN) && !option_given(&call->options, OPTION_BANDS) &&
                      !signal->channels[0].im;
    return would_help && advice_add_to_problem(call, ADVICE({OPTION_F_MAX, f_max.text}));
}

static bool make_plan(struct call *call, const struct signal *signal, struct fit_layout *layout)
{
    struct analysis *analysis = &layout->analysis;
    const struct axis *grid = &layout->grid_axis;
    double step_hz = grid->sample_rate_hz / (double)grid->nfft;
    double last_step = floor(layout->reach_hz / step_hz + ROUNDING_STEPS);
    double bins = (grid->two_sided ? 2 : 1) * last_step;
    if (!(2 * bins <= (double)call->settings->max_samples))
        return fail_too_many_bins(call, signal, bins, step_hz);

    layout->plan = (struct fit_plan){
        .step_hz = step_hz,
        .last_step = (size_t)last_step,
        .two_sided = grid->two_sided,
        .detrend = analysis->segmenting.detrend,
        .window = analysis->window,
        .segment_s = (double)analysis->segment_length / grid->sample_rate_hz,
        .hop_s = (double)analysis->segmenting.hop / grid->sample_rate_hz,
        .segment_count = analysis->segmenting.count,
        .sample_step_s = 1 / grid->sample_rate_hz,
        .level = call->settings->level,
    };
    size_t nfft = 2 * layout->plan.last_step + 1;
    analysis->segmenting.axis = (struct axis){nfft, grid->two_sided, step_hz * (double)nfft};
    return true;
}

bool fit_layout_read(struct call *call, const struct signal *signal, struct fit_layout *layout)
{
    struct analysis *analysis = &layout->analysis;
    size_t steps = 0;
    if (!count_grid_steps(call, signal, &steps) || !analysis_read(call, signal, analysis) ||
        !analysis_plan_segments(call, steps, steps, analysis) || !analysis_plan_axis(call, signal, analysis) ||
        !check_averaging(call, analysis) || !analysis_read_bands(call, analysis, &layout->bands))
        return false;
    choose_window(&call->options, analysis);
    analysis_warn_of_unused(call, steps, analysis);
    layout->grid_axis = analysis->segmenting.axis;
    return read_range(call, layout) && make_plan(call, signal, layout) && analysis_plan_bins(call, signal, analysis);
}

double fit_layout_frequency_hz(const struct fit_layout *layout, double bin)
{
    double steps = bin - (double)axis_dc_bin(&layout->analysis.segmenting.axis);
    return steps * layout->grid_axis.sample_rate_hz / (double)layout->grid_axis.nfft;
}

void fit_layout_describe(const struct fit_layout *layout, const struct signal *signal, size_t segments_used,
                         double enbw_hz, json_t *fields)
{
    struct analysis analysis = layout->analysis;
    analysis.segmenting.axis = layout->grid_axis;
    analysis.segmenting.count = segments_used;
    analysis.segmenting.window = &(struct window){.sum = 1, .square_sum = enbw_hz / signal->sample_rate_hz};
    analysis_describe(fields, signal, &analysis);
}
