/* format=svg. */
#include "api/encode/people/chart.h"

#include "api/encode/formats.h"
#include "core/base/arrays.h"
#include "core/base/common.h"

#include <math.h>

#define MARGIN_PX 10.0
#define GAP_PX 6.0 /* between a label and what it is for */
#define BASELINE_PX 11.0
#define UP_TICK_SPACING_PX 26.0

/* Without `height`, a chart grows to give each panel its room. */
#define USUAL_HEIGHT_PX 400
#define USUAL_FRAME_PX 80
#define USUAL_PANEL_PX 130
#define LEAST_PANEL_PX 70.0

#define WARNINGS_SHARE 0.3 /* of the height, at most */
#define CHARACTER_PX 6.0   /* the mean in running text, which is narrower than digits */

struct chart {
    struct wording wording;
    const struct chart_kind *kind;
    double width_px, height_px;
    double top_px; /* under what has been drawn */
    struct panel *panels;
    size_t panel_count;
    struct ruler across;
};

static size_t height_for(const struct options *options, size_t channel_count)
{
    size_t wanted_px = USUAL_FRAME_PX + USUAL_PANEL_PX * min_size(channel_count, CHART_MAX_PANELS);
    return option_given(options, OPTION_HEIGHT) ? options->height_px : max_size(USUAL_HEIGHT_PX, wanted_px);
}

static size_t line_columns(const struct chart *chart)
{
    return (size_t)((chart->width_px - 2 * MARGIN_PX) / CHARACTER_PX);
}

static void add_line(struct chart *chart, const char *classes, const char *text)
{
    canvas_text(chart->wording.out, classes, MARGIN_PX, chart->top_px + BASELINE_PX, text);
    chart->top_px += CANVAS_LINE_PX;
}

/* The last line that there is room for ends in an ellipsis if the text goes on. Returns the lines that it took. */
static size_t add_paragraph(struct chart *chart, const char *classes, const char *text, size_t most_lines)
{
    size_t lines = 0;
    while (*text && ++lines < most_lines)
        add_line(chart, classes, phrase_take_line(&text, line_columns(chart)).text);
    if (*text)
        add_line(chart, classes, phrase_cut(text, line_columns(chart)).text);
    return lines;
}

/* They stand above the chart, since they may change what it means. */
static void add_warnings(struct chart *chart, const json_t *warnings)
{
    size_t count = json_array_size(warnings);
    size_t lines_left = max_size((size_t)(WARNINGS_SHARE * chart->height_px / CANVAS_LINE_PX), 2);
    for (size_t left = count; left > 0; left--) {
        if (lines_left == 1 && left > 1) {
            add_line(chart, "warning", phrase_format("%zu more warnings", left).text);
            return;
        }
        const char *detail = json_string_value(json_object_get(json_array_get(warnings, count - left), "detail"));
        lines_left -= add_paragraph(chart, "warning", phrase_format("⚠ %s", detail ? detail : "").text,
                                    max_size(lines_left / max_size(left, 1), 1));
    }
}

/* Each has its name above it. Their left edge is set once their labels are known. */
static void lay_panels(struct chart *chart)
{
    double bottom_px = chart->height_px - 2 * CANVAS_LINE_PX - GAP_PX, room_px = bottom_px - chart->top_px;
    size_t fitting = (size_t)fmax(1, fmin(room_px / LEAST_PANEL_PX, CHART_MAX_PANELS));
    chart->panel_count = min_size(chart->wording.result->channel_count, fitting);

    double each_px = room_px / (double)chart->panel_count, labels_px = 0;
    for (size_t i = 0; i < chart->panel_count; i++) {
        struct panel *panel = &chart->panels[i];
        double top_px = chart->top_px + (double)i * each_px;
        *panel = (struct panel){i, .box = {.top = top_px + CANVAS_LINE_PX + GAP_PX, .bottom = top_px + each_px}};
        panel->up.start_px = panel->box.bottom;
        panel->up.end_px = panel->box.top;
        chart->kind->lay_up(&chart->wording, i, &panel->up);
        double spacing_px = fmin(UP_TICK_SPACING_PX + each_px / 20, fmax(CANVAS_LINE_PX, each_px / 6));
        ruler_add_numbers(&panel->up, spacing_px, (struct unit){1, ""});
        for (size_t k = 0; k < panel->up.tick_count; k++)
            labels_px = fmax(labels_px, canvas_text_px(panel->up.ticks[k].label));
    }
    chart->across.start_px = floor(fmin(MARGIN_PX + labels_px + GAP_PX, chart->width_px / 2));
    chart->across.end_px = chart->width_px - MARGIN_PX - GAP_PX;
    for (size_t i = 0; i < chart->panel_count; i++) {
        chart->panels[i].box.left = chart->across.start_px;
        chart->panels[i].box.right = chart->across.end_px;
    }
}

static void draw_panel(const struct chart *chart, const struct panel *panel)
{
    struct buffer *out = chart->wording.out;
    struct box box = panel->box;
    canvas_open_group(out, panel->channel);
    for (const struct tick *tick = panel->up.ticks; tick < panel->up.ticks + panel->up.tick_count; tick++) {
        double y = ruler_place_px(&panel->up, tick->value);
        canvas_line(out, "grid", box.left, y, box.right, y);
        canvas_text(out, "muted end", box.left - GAP_PX, y + BASELINE_PX / 3, tick->label);
    }
    for (size_t i = 0; i < chart->across.tick_count; i++) {
        double x = ruler_place_px(&chart->across, chart->across.ticks[i].value);
        canvas_line(out, "grid", x, box.top, x, box.bottom);
    }
    canvas_line(out, "edge", box.left, box.bottom, box.right, box.bottom);
    size_t columns = (size_t)((box.right - box.left) / CANVAS_COLUMN_PX);
    canvas_text(out, "name", box.left, box.top - GAP_PX,
                wording_channel(&chart->wording, panel->channel, columns).text);
    chart->kind->draw(&chart->wording, &chart->across, panel);
    canvas_close_group(out);
}

/* A label that would touch an earlier one, or leave the picture, is left out. */
static void label_across(const struct chart *chart, double y)
{
    struct box taken[RULER_MAX_TICKS];
    size_t count = 0;
    for (const struct tick *tick = chart->across.ticks; tick < chart->across.ticks + chart->across.tick_count; tick++) {
        double x = ruler_place_px(&chart->across, tick->value), half_px = canvas_text_px(tick->label) / 2;
        x = fmax(half_px, fmin(x, chart->width_px - half_px));
        bool is_free = true;
        for (size_t i = 0; i < count; i++)
            is_free &= x + half_px < taken[i].left || x - half_px > taken[i].right;
        if (is_free) {
            canvas_text(chart->wording.out, "muted middle", x, y, tick->label);
            taken[count++] = (struct box){.left = x - half_px, .right = x + half_px};
        }
    }
}

static void draw_foot(const struct chart *chart, struct phrase caption)
{
    double y = chart->panels[chart->panel_count - 1].box.bottom + CANVAS_LINE_PX;
    label_across(chart, y);
    size_t left_out = chart->wording.result->channel_count - chart->panel_count;
    if (left_out > 0)
        caption = phrase_format("%zu more channel%s not drawn · %s", left_out, left_out == 1 ? "" : "s", caption.text);
    canvas_text(chart->wording.out, "muted middle", chart->width_px / 2, y + CANVAS_LINE_PX,
                phrase_cut(caption.text, line_columns(chart)).text);
}

static bool is_finite(const struct result *result)
{
    const double *axis = result->frequency_hz ? result->frequency_hz : result->point_time_s;
    bool finite = array_is_finite(axis, result->bin_count);
    for (size_t i = 0; !result->has_holes && i < result->channel_count; i++) {
        const struct result_channel *channel = &result->channels[i];
        finite &= array_is_finite(channel->values ? channel->values : channel->columns[1].values, result->bin_count);
    }
    return finite;
}

void encode_svg(struct call *call, const struct result *result, struct buffer *out)
{
    size_t height_px = height_for(&call->options, result->channel_count);
    struct chart chart = {
        .wording = {&call->options, result, out},
        .kind = result->frequency_hz ? &chart_of_spectrum : &chart_of_signal,
        .width_px = (double)call->options.width_px,
        .height_px = (double)height_px,
        .top_px = GAP_PX,
        .panels = arena_alloc(call->arena, CHART_MAX_PANELS, sizeof *chart.panels),
    };
    out->overflowed |= !is_finite(result);
    if (!chart.panels || out->overflowed)
        return;

    struct phrase heading = chart.kind->heading(&chart.wording);
    canvas_open(out, call->options.width_px, height_px, heading.text);
    add_paragraph(&chart, "heading", heading.text, 2 * height_px > USUAL_HEIGHT_PX ? 2 : 1);
    add_warnings(&chart, call->warnings);
    lay_panels(&chart);
    struct phrase caption = chart.kind->lay_across(&chart.wording, &chart.across);
    for (size_t i = 0; i < chart.panel_count; i++)
        draw_panel(&chart, &chart.panels[i]);
    draw_foot(&chart, caption);
    canvas_close(out);
}

size_t encode_svg_points(const struct options *options)
{
    return 2 * options->width_px;
}

size_t encode_svg_bytes(const struct options *options, const struct result *result)
{
    const size_t frame_bytes = 4 * KIB, bytes_per_px = 26;
    return frame_bytes +
           min_size(result->channel_count, CHART_MAX_PANELS) * (frame_bytes + bytes_per_px * options->width_px);
}
