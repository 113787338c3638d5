#include "api/advice.h"
#include "api/routes/analysis.h"
#include "api/routes/diagnosis/choices.h"
#include "api/routes/diagnosis/diagnosis.h"
#include "api/routes/measure/envelope.h"
#include "api/routes/measure/harmonics.h"
#include "api/routes/measure/shaping.h"
#include "api/routes/spectrum/digest.h"
#include "api/routes/spectrum/lookahead.h"
#include "api/routes/spectrum/spectrum_fit.h"
#include "api/routes/spectrum/values.h"
#include "api/signal/pieces.h"
#include "core/spectrum/welch.h"

#include <math.h>

/* The state of a request, with buffers that each channel uses in turn. */
struct spectrum {
    struct call *call;
    struct analysis analysis;
    struct bands bands;
    struct pipeline pipeline;
    struct pipeline fine_pipeline; /* for peaks that need more bins than the reply has */
    struct digester digester;      /* through the first of those, or both */
    struct lookahead lookahead;
    double *phase_rad; /* NULL unless asked for */
    struct diagnosis diagnosis;
};

static bool check_averaging(struct call *call, const struct signal *signal, const struct analysis *analysis)
{
    const struct options *options = &call->options;
    if (options->phase && analysis->segmenting.count > 1)
        return call_fail_option(call, OPTION_PHASE,
                                "phase needs one segment, and these options average %zu. Leave out segment, or use "
                                "segment=%zu.",
                                analysis->segmenting.count, signal->length);
    bool has_time_constant = option_given(options, OPTION_TIME_CONSTANT);
    if (options->average == AVERAGE_EXPONENTIAL && !has_time_constant)
        return call_fail_option(call, OPTION_TIME_CONSTANT,
                                "average=exponential needs time_constant, the seconds in which it forgets. A sound "
                                "level meter has 0.125 for fast and 1 for slow.");
    if (options->average != AVERAGE_EXPONENTIAL && has_time_constant)
        call_warn(call, "option_unused", "time_constant has no effect without average=exponential.");
    if (!option_given(options, OPTION_SEGMENT) &&
        (option_given(options, OPTION_OVERLAP) || option_given(options, OPTION_HOP) ||
         options->average != AVERAGE_MEAN))
        call_warn(call, "option_unused", "overlap, hop and average have no effect without segment.");
    return true;
}

static bool open_digester(struct spectrum *spectrum, const struct signal *signal)
{
    struct call *call = spectrum->call;
    const struct analysis *analysis = &spectrum->analysis;
    size_t bins = axis_bin_count(&analysis->segmenting.axis);
    if (call->options.phase && !(spectrum->phase_rad = arena_alloc(call->arena, bins, sizeof(double))))
        return false;

    struct segmenting fine = analysis->segmenting;
    fine.axis.nfft = peaks_nfft(analysis->window, analysis->segment_length, fine.axis.nfft);
    bool needs_fine = call->options.peaks > 0 && fine.axis.nfft != analysis->segmenting.axis.nfft;
    spectrum->digester = (struct digester){
        call, signal, {&spectrum->pipeline, &spectrum->fine_pipeline}, .pipeline_count = needs_fine ? 2 : 1};
    spectrum->lookahead = (struct lookahead){&spectrum->digester, analysis, NULL};
    return !needs_fine || pipeline_open(&spectrum->fine_pipeline, call->arena, &fine);
}

static bool add_peaks(struct spectrum *spectrum, size_t index, const struct digest *digest, struct peak_search *search,
                      json_t *fields)
{
    struct call *call = spectrum->call;
    const struct analysis *analysis = &spectrum->analysis;
    size_t finest = spectrum->digester.pipeline_count - 1;
    const struct segmenting *segmenting = &spectrum->digester.pipelines[finest]->segmenting;
    if (!diagnosis_examine(&spectrum->diagnosis, analysis, index, search) ||
        !peak_list_write(call, &analysis->scale, segmenting, shaper_gain(&analysis->shaper, digest->gain),
                         &search->peaks, fields))
        return false;
    arena_free(call->arena, search->peaks.items);
    return true;
}

static void add_bands(const struct spectrum *spectrum, const struct digest *digest, json_t *fields)
{
    const struct segmenting *segmenting = &spectrum->analysis.segmenting;
    const struct bands *bands = &spectrum->bands;
    json_t *list = json_array();
    for (size_t i = 0; i < bands->count; i++) {
        double rms = bands_rms(segmenting, digest->powers[0], digest->gain, bands_bins(bands, i, &segmenting->axis));
        json_array_append_new(list, json_pack("{so so so}", "f_min", result_number(bands->edges_hz[i]), "f_max",
                                              result_number(bands->edges_hz[i + 1]), "rms", result_number(rms)));
    }
    json_object_set_new(fields, "bands", list);
}

/* Peaks are found before this, since shaping bends the lobes that they are known by. */
static bool shape_digest(const struct spectrum *spectrum, const struct signal *signal, size_t index,
                         struct digest *digest)
{
    const struct shaper *shaper = &spectrum->analysis.shaper;
    shaper_apply(shaper, digest->powers[0]);
    digest->gain = shaper_gain(shaper, digest->gain);
    shaping_check_bands(spectrum->call, shaper, &spectrum->bands, digest->powers[0]);
    return shaping_check_lowest(spectrum->call, signal, index, shaper, digest->powers[0], spectrum->analysis.min_hz);
}

static bool analyse_channel(struct spectrum *spectrum, const struct signal *signal, size_t index,
                            struct result_channel *channel, double *kept_bins)
{
    struct call *call = spectrum->call;
    struct peak_search search;
    struct digest *digest = lookahead_channel(&spectrum->lookahead, index, &search);
    if (!digest || !add_peaks(spectrum, index, digest, &search, channel->fields) ||
        !shape_digest(spectrum, signal, index, digest))
        return false;
    if (spectrum->bands.count > 0)
        add_bands(spectrum, digest, channel->fields);
    analysis_describe_input(call, channel->fields, &signal->channels[index], digest->stats);
    if (spectrum->phase_rad && !pipeline_phase(&spectrum->pipeline, call->arena, spectrum->phase_rad))
        return false;
    if (spectrum->phase_rad)
        shaper_turn_phase(&spectrum->analysis.shaper, spectrum->phase_rad);
    struct bin_values bins = {digest->powers[0], spectrum->phase_rad, &spectrum->analysis.segmenting, digest->gain};
    return values_add(call, &spectrum->analysis, &bins, channel, kept_bins);
}

/* A long recording is taken in pieces only if it is cut into segments. */
static bool hold_if_needed(struct call *call, const struct signal *signal)
{
    if (call->options.phase)
        return pieces_hold(call, signal, "phase");
    if (option_given(&call->options, OPTION_SEGMENT) || pieces_hold(call, signal, "A spectrum without segment"))
        return true;
    return call->problem.code == PROBLEM_TOO_LARGE &&
           advice_add_to_problem(call, ADVICE({OPTION_SEGMENT, LONG_SOUND_SEGMENT}));
}

bool route_spectrum(struct call *call, const struct signal *signal, struct result *result)
{
    struct spectrum spectrum = {.call = call, .diagnosis = {call, signal, .trending = NULL}};
    struct analysis *analysis = &spectrum.analysis;
    if (!envelope_apply(call, signal) || !harmonics_plan(call, signal))
        return false;
    choices_for_spectrum(call, signal);
    if (signal->is_uneven)
        return spectrum_fit(call, signal, result) && harmonics_add(call, signal, result);
    if (!hold_if_needed(call, signal) || !analysis_plan(call, signal, signal->length, analysis) ||
        !check_averaging(call, signal, analysis) || !analysis_read_bands(call, analysis, &spectrum.bands))
        return false;

    result->bin_count = analysis->bins.group_count;
    size_t work_bytes = welch_bytes(&analysis->segmenting.axis, analysis->segmenting.count, call->options.average);
    if (!analysis_start(call, signal, analysis, work_bytes, &spectrum.pipeline, result) ||
        !open_digester(&spectrum, signal))
        return false;
    double *labels = values_label_bins(call, analysis);
    if (!labels)
        return false;
    for (size_t i = 0; i < signal->channel_count; i++)
        if (!analyse_channel(&spectrum, signal, i, &result->channels[i], signal->channel_count == 1 ? labels : NULL))
            return false;
    for (size_t i = 0; i < result->bin_count; i++)
        labels[i] = axis_frequency_hz(&analysis->segmenting.axis, labels[i]);
    result->frequency_hz = labels;
    return diagnosis_advise(&spectrum.diagnosis, analysis) && harmonics_add(call, signal, result);
}
