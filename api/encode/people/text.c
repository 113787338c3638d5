/* format=text: a spectrum's findings on one screen. */
#include "api/advice.h"
#include "api/encode/formats.h"
#include "api/encode/people/wording.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define COLUMNS 80
#define LABEL_COLUMNS 10
#define CELL_COLUMNS 16
#define NAME_COLUMNS 32

#define MOST_CHANNELS 6
#define MOST_PEAKS 20 /* over all channels, though each gets a few */
#define LEAST_PEAKS 3
#define MOST_BANDS 36 /* third octaves over all that is heard */
#define MOST_HARMONICS 9
#define MOST_NAMES 4
#define MOST_NOTES 10

static void add_padded(struct buffer *out, const char *text, size_t columns)
{
    buffer_add_text(out, text);
    for (size_t used = phrase_columns(text); used < columns; used++)
        buffer_add_text(out, " ");
}

/* `text` may be a user's. It is wrapped beside the label. */
static void add_paragraph(struct buffer *out, const char *label, const char *text)
{
    for (; *text; label = "") {
        add_padded(out, label, LABEL_COLUMNS);
        buffer_add_text(out, phrase_take_line(&text, COLUMNS - LABEL_COLUMNS).text);
        buffer_add_text(out, "\n");
    }
}

static void add_row(struct buffer *out, const char *label, const char *const *cells, size_t count)
{
    add_padded(out, label, LABEL_COLUMNS);
    for (size_t i = 0; i + 1 < count; i++) {
        add_padded(out, cells[i], CELL_COLUMNS - 1);
        buffer_add_text(out, " ");
    }
    buffer_add_text(out, cells[count - 1]);
    buffer_add_text(out, "\n");
}

static void add_rest(struct buffer *out, size_t count, size_t shown)
{
    if (count > shown)
        add_paragraph(out, "", phrase_format("and %zu more, which format=json lists", count - shown).text);
}

/* "; skipped: note, id", or nothing. */
static struct phrase columns_read_as(const struct read_note *read, enum read_role role, const char *title)
{
    struct phrase list = {""};
    size_t count = 0;
    for (size_t i = 0; i < read->column_count; i++)
        if (read->columns[i].role == role && ++count <= MOST_NAMES)
            list = phrase_format("%s%s%s", count == 1 ? title : list.text, count == 1 ? "" : ", ",
                                 phrase_cut(read->columns[i].name, NAME_COLUMNS).text);
    return count > MOST_NAMES ? phrase_format("%s and %zu more", list.text, count - MOST_NAMES) : list;
}

static void add_opening(const struct wording *wording)
{
    const struct result *result = wording->result;
    const struct read_note *read = &result->signal->read;
    add_paragraph(wording->out, "Read",
                  phrase_format("%s, %zu channel%s%s%s%s", read->format ? read->format : "samples",
                                result->channel_count, result->channel_count == 1 ? "" : "s",
                                columns_read_as(read, READ_AS_TIME, "; time: ").text,
                                columns_read_as(read, READ_AS_GROUP, "; grouped by: ").text,
                                columns_read_as(read, READ_AS_SKIPPED, "; skipped: ").text)
                      .text);
    add_paragraph(wording->out, "Signal", wording_signal(wording).text);

    double segments = wording_member(wording, result->fields, "segments");
    double resolution_hz = wording_member(wording, result->fields, "resolution");
    add_paragraph(
        wording->out, "Spectrum",
        phrase_format("%s%s, %s window%s, bins %s apart", wording_scale(wording).text,
                      result->signal->is_uneven ? " by least squares" : "",
                      json_string_value(json_object_get(result->fields, "window")) ?: "no",
                      segments > 1 ? phrase_format(", %s segments", phrase_count((size_t)segments).text).text : "",
                      wording_frequency(wording, resolution_hz).text)
            .text);
}

/* Adds ", TITLE 1.23UNIT" if the member has a meaning. */
static void append_figure(const struct wording *wording, struct phrase *list, const json_t *object, const char *member,
                          const char *title, double factor, const char *unit)
{
    double value = wording_member(wording, object, member);
    if (!isnan(value))
        *list = phrase_format("%s%s%s %s%s", list->text, *list->text ? ", " : "", title,
                              phrase_number(value * factor, 3).text, unit);
}

static void add_stats(const struct wording *wording, const json_t *fields)
{
    static const char *const levels[] = {"mean", "rms", "min", "max"};
    const json_t *stats = json_object_get(fields, "stats");
    struct phrase list = {""};
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        append_figure(wording, &list, stats, levels[i], levels[i], 1, "");
    add_paragraph(wording->out, "Samples", list.text);

    list = (struct phrase){""};
    append_figure(wording, &list, stats, "crest_factor", "crest factor", 1, "");
    append_figure(wording, &list, stats, "kurtosis", "kurtosis", 1, "");
    double filled = wording_member(wording, fields, "filled");
    if (filled > 0)
        list = phrase_format("%s%s%s filled in", list.text, *list.text ? ", " : "", phrase_count((size_t)filled).text);
    add_paragraph(wording->out, "", list.text);
}

static void add_peaks(const struct wording *wording, size_t channel, const json_t *peaks)
{
    size_t count = json_array_size(peaks), first = wording_is_slow(wording);
    size_t shown = min_size(count, max_size(MOST_PEAKS / wording->result->channel_count, LEAST_PEAKS));
    if (count == 0) {
        if (wording->options->peaks > 0)
            add_paragraph(wording->out, "Peaks",
                          wording->options->significant ? "none stands clear of the noise" : "none");
        return;
    }
    const char *titles[] = {wording_has_rate(wording) ? "frequency" : "cycles/sample", "period"};
    add_row(wording->out, "Peaks", (const char *[]){titles[first], titles[!first], "level", "over the noise"}, 4);
    for (size_t i = 0; i < shown; i++) {
        const json_t *peak = json_array_get(peaks, i);
        struct phrase places[] = {wording_frequency(wording, wording_member(wording, peak, "frequency")),
                                  wording_duration(wording, wording_member(wording, peak, "period"))};
        struct phrase level = wording_level(wording, channel, wording_member(wording, peak, "value"));
        struct phrase clearance =
            phrase_format("%.0f dB%s", fmax(0, wording_member(wording, peak, "snr_db")),
                          json_is_true(json_object_get(peak, "significant")) ? "" : ", not significant");
        add_row(wording->out, "", (const char *[]){places[first].text, places[!first].text, level.text, clearance.text},
                4);
    }
    add_rest(wording->out, count, shown);
}

static void add_bands(const struct wording *wording, const json_t *bands)
{
    size_t count = json_array_size(bands), shown = min_size(count, MOST_BANDS);
    if (count > 0)
        add_row(wording->out, "Bands", (const char *[]){"from", "to", "rms"}, 3);
    for (size_t i = 0; i < shown; i++) {
        const json_t *band = json_array_get(bands, i);
        struct phrase edges[2];
        for (size_t end = 0; end < 2; end++) {
            double edge_hz = wording_member(wording, band, end ? "f_max" : "f_min");
            edges[end] = wording_has_rate(wording) ? phrase_frequency(edge_hz, 3) : phrase_number(edge_hz, 3);
        }
        struct phrase rms = phrase_number(wording_member(wording, band, "rms"), 3);
        add_row(wording->out, "", (const char *[]){edges[0].text, edges[1].text, rms.text}, 3);
    }
    add_rest(wording->out, count, shown);
}

static void add_order(const struct wording *wording, size_t channel, const char *order, const json_t *tone)
{
    struct phrase frequency = wording_frequency(wording, wording_member(wording, tone, "frequency"));
    struct phrase level = wording_level(wording, channel, wording_member(wording, tone, "value"));
    add_row(wording->out, "", (const char *[]){order, frequency.text, level.text}, 3);
}

static void add_distortion(const struct wording *wording, size_t channel, const json_t *distortion)
{
    if (!json_is_object(distortion))
        return;
    const json_t *harmonics = json_object_get(distortion, "harmonics");
    size_t count = json_array_size(harmonics), shown = min_size(count, MOST_HARMONICS);
    add_row(wording->out, "Harmonics", (const char *[]){"order", "frequency", "level"}, 3);
    add_order(wording, channel, "1", json_object_get(distortion, "fundamental"));
    for (size_t i = 0; i < shown; i++) {
        const json_t *harmonic = json_array_get(harmonics, i);
        add_order(wording, channel, phrase_format("%.0f", wording_member(wording, harmonic, "order")).text, harmonic);
    }
    add_rest(wording->out, count, shown);

    struct phrase list = {""};
    append_figure(wording, &list, distortion, "thd", "THD", 100, " %");
    append_figure(wording, &list, distortion, "thd_n", "THD+N", 100, " %");
    append_figure(wording, &list, distortion, "enob", "ENOB", 1, " bits");
    add_paragraph(wording->out, "", list.text);
    list = (struct phrase){""};
    append_figure(wording, &list, distortion, "snr_db", "SNR", 1, " dB");
    append_figure(wording, &list, distortion, "sinad_db", "SINAD", 1, " dB");
    append_figure(wording, &list, distortion, "sfdr_db", "SFDR", 1, " dB");
    add_paragraph(wording->out, "", list.text);
}

static void add_channel(const struct wording *wording, size_t channel)
{
    const json_t *fields = wording->result->channels[channel].fields;
    buffer_add_text(wording->out, "\n");
    add_paragraph(wording->out, "Channel", wording_channel(wording, channel, COLUMNS - LABEL_COLUMNS).text);
    add_stats(wording, fields);
    add_peaks(wording, channel, json_object_get(fields, "peaks"));
    add_bands(wording, json_object_get(fields, "bands"));
    add_distortion(wording, channel, json_object_get(fields, "distortion"));
}

/* As it would stand in a query. */
static void add_setting_value(struct buffer *text, json_t *value)
{
    size_t count = json_is_array(value) ? json_array_size(value) : 1;
    for (size_t i = 0; i < count; i++) {
        json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        buffer_add_text(text, i > 0 ? "," : "");
        if (json_is_string(item))
            buffer_add_text(text, json_string_value(item));
        else if (item)
            buffer_add_json(text, item);
    }
}

static void add_choices(struct call *call, struct buffer *out)
{
    json_t *chosen = advice_chosen(call);
    size_t count = json_array_size(chosen), shown = min_size(count, MOST_NOTES);
    for (size_t i = 0; i < shown; i++) {
        json_t *choice = json_array_get(chosen, i);
        struct buffer text = {.arena = call->arena};
        buffer_add_text(&text, json_string_value(json_object_get(choice, "option")) ?: "");
        buffer_add_text(&text, "=");
        add_setting_value(&text, json_object_get(choice, "value"));
        buffer_add_text(&text, ": ");
        buffer_add_text(&text, json_string_value(json_object_get(choice, "reason")) ?: "");
        buffer_add_text(out, i == 0 ? "\n" : "");
        add_paragraph(out, i == 0 ? "Chosen" : "", buffer_finish(&text) ?: "");
    }
    add_rest(out, count, shown);
}

static void add_warnings(const struct call *call, struct buffer *out)
{
    size_t count = json_array_size(call->warnings), shown = min_size(count, MOST_NOTES);
    buffer_add_text(out, count > 0 ? "\n" : "");
    for (size_t i = 0; i < shown; i++)
        add_paragraph(out, "Warning",
                      json_string_value(json_object_get(json_array_get(call->warnings, i), "detail")) ?: "");
    add_rest(out, count, shown);
}

void encode_text(struct call *call, const struct result *result, struct buffer *out)
{
    struct wording wording = {&call->options, result, out};
    add_opening(&wording);
    for (size_t i = 0; i < min_size(result->channel_count, MOST_CHANNELS); i++)
        add_channel(&wording, i);
    if (result->channel_count > MOST_CHANNELS)
        buffer_add_text(out, phrase_format("\n%zu more channels are left out. Pick them with channel.\n",
                                           result->channel_count - MOST_CHANNELS)
                                 .text);
    if (call->options.is_auto)
        add_choices(call, out);
    add_warnings(call, out);
}

size_t encode_text_bytes(const struct options *options __attribute__((unused)), const struct result *result)
{
    const size_t usual_lines = 24;
    return min_size(result->channel_count, MOST_CHANNELS) * usual_lines * COLUMNS;
}
