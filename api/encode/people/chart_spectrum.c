/* The chart of /spectrum. */
#include "api/encode/people/chart.h"
#include "core/base/common.h"

#include <math.h>

#define LOWEST_HEARD_HZ 20.0
#define LEAST_LOGARITHMIC_RATIO 8.0 /* over less, a linear axis shows as much */
#define CRAMPED_SHARE 0.2           /* of a linear axis: peaks that all lie within it need a logarithmic one */
#define MOST_DECIBELS 140.0

#define HEADROOM_PX (CANVAS_LINE_PX + 6) /* for the label of the highest peak */
#define LABEL_GAP_PX 5.0
#define MOST_LABELS 12

static struct phrase heading(const struct wording *wording)
{
    return phrase_format("Spectrum (%s) of %s", wording_scale(wording).text, wording_signal(wording).text);
}

static const json_t *peaks_of(const struct wording *wording, size_t channel)
{
    return json_object_get(wording->result->channels[channel].fields, "peaks");
}

static bool is_significant(const json_t *peak)
{
    return json_is_true(json_object_get(peak, "significant"));
}

/* The range of the significant peaks' frequencies; empty, with infinite ends, if there are none. */
static void span_peaks(const struct wording *wording, double *lowest_hz, double *highest_hz)
{
    *lowest_hz = INFINITY;
    *highest_hz = -INFINITY;
    for (size_t channel = 0; channel < min_size(wording->result->channel_count, CHART_MAX_PANELS); channel++) {
        for (size_t i = 0; i < json_array_size(peaks_of(wording, channel)); i++) {
            const json_t *peak = json_array_get(peaks_of(wording, channel), i);
            double frequency_hz = is_significant(peak) ? wording_member(wording, peak, "frequency") : NAN;
            *lowest_hz = fmin(*lowest_hz, frequency_hz);
            *highest_hz = fmax(*highest_hz, frequency_hz);
        }
    }
}

/* Sound and slow rhythms are thought of in ratios. Returns whether it chose a logarithmic axis. */
static bool lay_logarithmic(const struct wording *wording, struct ruler *across)
{
    const struct result *result = wording->result;
    bool is_audio = read_note_is_audio(&result->signal->read);
    const double *frequency_hz = result->frequency_hz;
    if (frequency_hz[0] < 0 || result->bin_count < 3)
        return false;
    double min_hz = frequency_hz[frequency_hz[0] == 0], max_hz = frequency_hz[result->bin_count - 1];
    double lowest_peak_hz, highest_peak_hz;
    span_peaks(wording, &lowest_peak_hz, &highest_peak_hz);
    if (is_audio && !option_given(wording->options, OPTION_F_MIN))
        min_hz = fmax(min_hz, LOWEST_HEARD_HZ);
    min_hz = fmin(min_hz, lowest_peak_hz);
    bool is_cramped = highest_peak_hz > 0 && highest_peak_hz < CRAMPED_SHARE * max_hz;
    if (!(min_hz > 0 && max_hz > LEAST_LOGARITHMIC_RATIO * min_hz) ||
        !(is_cramped || is_audio || wording_is_slow(wording)))
        return false;
    across->is_logarithmic = true;
    across->min = min_hz;
    across->max = max_hz;
    return true;
}

static struct phrase lay_across(const struct wording *wording, struct ruler *across)
{
    const struct result *result = wording->result;
    bool has_rate = wording_has_rate(wording);
    if (!lay_logarithmic(wording, across))
        ruler_set_range(across, result->frequency_hz[0], result->frequency_hz[result->bin_count - 1]);

    const double period_spacing_px = 46;
    if (wording_is_slow(wording))
        ruler_add_periods(across, period_spacing_px);
    if (across->tick_count >= 2)
        return phrase_format("Period");
    across->tick_count = 0;
    double furthest_hz = fmax(-across->min, across->max);
    if (across->is_logarithmic)
        ruler_add_frequencies(across, period_spacing_px, has_rate);
    else
        ruler_add_numbers(across, CHART_TICK_SPACING_PX,
                          has_rate ? phrase_frequency_unit(furthest_hz) : (struct unit){1, ""});
    return phrase_format(has_rate ? "Frequency" : "Cycles per sample");
}

/* A peak lies between bins, and may be higher than any. */
static void lay_up(const struct wording *wording, size_t channel, struct ruler *up)
{
    const double *values = wording->result->channels[channel].values;
    double min = INFINITY, max = -INFINITY;
    for (size_t i = 0; i < wording->result->bin_count; i++) {
        bool is_dc = wording->result->frequency_hz[i] == 0; /* which detrending empties */
        min = values[i] < min && !is_dc ? values[i] : min;
        max = values[i] > max ? values[i] : max;
    }
    for (size_t i = 0; i < json_array_size(peaks_of(wording, channel)); i++) {
        const json_t *peak = json_array_get(peaks_of(wording, channel), i);
        max = is_significant(peak) ? fmax(max, wording_member(wording, peak, "value")) : max;
    }
    min = wording->options->db ? fmax(fmin(min, max), max - MOST_DECIBELS) : 0;
    double height_px = up->start_px - up->end_px;
    ruler_set_range(up, min, max + (max - min) * HEADROOM_PX / fmax(height_px - HEADROOM_PX, HEADROOM_PX));
}

struct labels {
    struct box boxes[2 * MOST_LABELS]; /* the dots, then the texts */
    size_t count;
    struct box room;
    const struct canvas_trace *trace;
    const struct ruler *across, *up;
};

static size_t first_point_from(const struct labels *labels, double x_px)
{
    size_t low = 0, high = labels->trace->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ruler_place_px(labels->across, labels->trace->x[middle]) < x_px)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_above_trace(const struct labels *labels, struct box box)
{
    double highest = -INFINITY;
    for (size_t i = first_point_from(labels, box.left), end = first_point_from(labels, box.right); i < end; i++)
        highest = labels->trace->high[i] > highest ? labels->trace->high[i] : highest;
    return ruler_place_px(labels->up, highest) >= box.bottom - 2;
}

static bool is_free(const struct labels *labels, struct box box)
{
    bool fits = box.left >= labels->room.left && box.right <= labels->room.right && box.top >= labels->room.top &&
                box.bottom <= labels->room.bottom;
    for (const struct box *other = labels->boxes; other < labels->boxes + labels->count; other++)
        fits &= box.right <= other->left || box.left >= other->right || box.bottom <= other->top ||
                box.top >= other->bottom;
    return fits;
}

/* Over its dot if there is room, else beside it, else higher up on a thread; never across the trace. False if there is
 * no room at all. */
static bool place_label(struct buffer *out, struct labels *labels, double x, double y, const char *text)
{
    static const struct {
        double side, lines_up;
    } places[] = {{0, 1}, {1, 0.5}, {-1, 0.5}, {1, 1}, {-1, 1}, {1, 0}, {-1, 0}, {0, 2},
                  {1, 2}, {-1, 2},  {0, 3},    {1, 3}, {-1, 3}, {1, 4}, {-1, 4}};
    double half_px = canvas_text_px(text) / 2;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        bool has_thread = places[i].lines_up > 1;
        double middle = x + places[i].side * (half_px + (has_thread ? 0 : LABEL_GAP_PX));
        double top = y - places[i].lines_up * CANVAS_LINE_PX - LABEL_GAP_PX + 1;
        struct box box = {middle - half_px, top, middle + half_px, top + CANVAS_LINE_PX - 1};
        if (!is_free(labels, box) || !is_above_trace(labels, box) ||
            (has_thread && !is_free(labels, (struct box){x, box.bottom, x + 1, y - LABEL_GAP_PX})))
            continue;
        labels->boxes[labels->count++] = box;
        if (has_thread)
            canvas_line(out, "edge", x, box.bottom, x, y - LABEL_GAP_PX);
        const char *classes = places[i].side == 0 ? "peak middle" : places[i].side > 0 ? "peak" : "peak end";
        canvas_text(out, classes, middle - places[i].side * half_px, box.bottom - 3, text);
        return true;
    }
    return false;
}

static void label_peaks(const struct wording *wording, const struct canvas_trace *trace, const struct ruler *across,
                        const struct panel *panel)
{
    const json_t *all = peaks_of(wording, panel->channel), *peaks[MOST_LABELS];
    const double dot_px = 3;
    struct labels labels = {.room = panel->box, .trace = trace, .across = across, .up = &panel->up};
    for (size_t i = 0; i < json_array_size(all) && labels.count < MOST_LABELS; i++) {
        const json_t *peak = json_array_get(all, i);
        if (!is_significant(peak))
            continue;
        double x = ruler_place_px(across, wording_member(wording, peak, "frequency"));
        double y = ruler_place_px(&panel->up, wording_member(wording, peak, "value"));
        canvas_dot(wording->out, x, y);
        peaks[labels.count] = peak;
        labels.boxes[labels.count++] = (struct box){x - dot_px, y - dot_px, x + dot_px, y + dot_px};
    }
    for (size_t i = 0, count = labels.count; i < count; i++) {
        struct phrase place = wording_is_slow(wording)
                                  ? wording_duration(wording, wording_member(wording, peaks[i], "period"))
                                  : wording_frequency(wording, wording_member(wording, peaks[i], "frequency"));
        struct phrase level = wording_level(wording, panel->channel, wording_member(wording, peaks[i], "value"));
        double x = labels.boxes[i].left + dot_px, y = labels.boxes[i].top + dot_px;
        if (i > 0 || !place_label(wording->out, &labels, x, y, phrase_format("%s: %s", place.text, level.text).text))
            place_label(wording->out, &labels, x, y, place.text);
    }
}

static void draw(const struct wording *wording, const struct ruler *across, const struct panel *panel)
{
    const struct result *result = wording->result;
    const double *values = result->channels[panel->channel].values;
    struct canvas_trace trace = {result->frequency_hz, values, values, result->bin_count, INFINITY};
    canvas_trace(wording->out, "trace", &trace, across, &panel->up);
    label_peaks(wording, &trace, across, panel);
}

const struct chart_kind chart_of_spectrum = {heading, lay_across, lay_up, draw};
