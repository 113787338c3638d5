#include "api/encode/people/canvas.h"

#include <math.h>
#include <string.h>

#define COLOUR_COUNT 6

/* The picture brings its own background, so it is legible on any page; it turns dark where the viewer is. */
static const char style[] =
    "<style>"
    "text{font:11px system-ui,Helvetica,Arial,sans-serif;fill:#16202b}"
    ".back{fill:#fff}.grid{stroke:#e1e6ec}.edge{stroke:#8d99a6}.muted{fill:#566473}.warning{fill:#8a5300}"
    ".middle{text-anchor:middle}.end{text-anchor:end}.name{font-weight:600;fill:currentColor}.dot{fill:currentColor}"
    ".peak{stroke:#fff;stroke-width:3;stroke-linejoin:round;paint-order:stroke}"
    ".trace{fill:none;stroke:currentColor;stroke-width:1.2;stroke-linejoin:round;stroke-linecap:round}"
    ".second{stroke-opacity:.45}"
    ".c0{color:#0b7f96}.c1{color:#c4540a}.c2{color:#7048e8}.c3{color:#2b8a3e}.c4{color:#c2255c}.c5{color:#1c5fd6}"
    "@media(prefers-color-scheme:dark){"
    "text{fill:#e3e9f0}.back{fill:#131920}.grid{stroke:#27313d}.edge{stroke:#5c6b7d}.muted{fill:#93a1b1}"
    ".warning{fill:#ffc857}.peak{stroke:#131920}"
    ".c0{color:#3bc9db}.c1{color:#ffa94d}.c2{color:#b197fc}.c3{color:#69db7c}.c4{color:#f783ac}.c5{color:#74a9fc}}"
    "</style>\n";

static void add_escaped(struct buffer *out, const char *text)
{
    static const char marks[] = "<>&\"'";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
    for (; *text; text++) {
        const char *mark = strchr(marks, *text);
        if (mark)
            buffer_add_text(out, entities[mark - marks]);
        else
            buffer_add(out, text, 1);
    }
}

void canvas_open(struct buffer *out, size_t width_px, size_t height_px, const char *title)
{
    buffer_add_text(out, phrase_format("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
                                       "viewBox=\"0 0 %zu %zu\" role=\"img\"><title>",
                                       width_px, height_px, width_px, height_px)
                             .text);
    add_escaped(out, title);
    buffer_add_text(out, "</title>\n");
    buffer_add_text(out, style);
    buffer_add_text(out, "<rect class=\"back\" width=\"100%\" height=\"100%\"/>\n");
}

void canvas_close(struct buffer *out)
{
    buffer_add_text(out, "</svg>\n");
}

void canvas_open_group(struct buffer *out, size_t channel)
{
    buffer_add_text(out, phrase_format("<g class=\"c%zu\">", channel % COLOUR_COUNT).text);
}

void canvas_close_group(struct buffer *out)
{
    buffer_add_text(out, "</g>\n");
}

void canvas_text(struct buffer *out, const char *classes, double x, double y, const char *text)
{
    buffer_add_text(out, phrase_format("<text class=\"%s\" x=\"%.0f\" y=\"%.0f\">", classes, x, y).text);
    add_escaped(out, text);
    buffer_add_text(out, "</text>\n");
}

void canvas_dot(struct buffer *out, double x, double y)
{
    buffer_add_text(out, phrase_format("<circle class=\"dot\" cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>", x, y).text);
}

/* Through the middles of pixels, so that it is sharp. */
void canvas_line(struct buffer *out, const char *classes, double x1, double y1, double x2, double y2)
{
    buffer_add_text(out, phrase_format("<path class=\"%s\" d=\"M%.0f.5 %.0f.5L%.0f.5 %.0f.5\"/>", classes, floor(x1),
                                       floor(y1), floor(x2), floor(y2))
                             .text);
}

static void add_point(struct buffer *out, const char *command, double x, double y)
{
    buffer_add_text(out, command);
    buffer_add_number(out, round(10 * x) / 10);
    buffer_add_text(out, " ");
    buffer_add_number(out, round(10 * y) / 10);
}

/* The points of a trace that fall in one column of pixels. */
struct column {
    size_t first, last, lowest, highest;
};

/* `first` is a point; `end_x` is where the next column starts. */
static struct column gather_column(const struct canvas_trace *trace, size_t first, double end_x)
{
    struct column column = {first, first, first, first};
    for (size_t i = first + 1; i < trace->count && trace->x[i] < end_x; i++) {
        column.last = isnan(trace->low[i]) ? column.last : i;
        column.lowest = trace->low[i] < trace->low[column.lowest] ? i : column.lowest;
        column.highest = trace->high[i] > trace->high[column.highest] ? i : column.highest;
    }
    return column;
}

static double end_of_column(const struct ruler *ruler, double x_px)
{
    double share = (floor(x_px) + 1 - ruler->start_px) / (ruler->end_px - ruler->start_px);
    return ruler->is_logarithmic ? ruler->min * pow(ruler->max / ruler->min, share)
                                 : ruler->min + share * (ruler->max - ruler->min);
}

void canvas_trace(struct buffer *out, const char *classes, const struct canvas_trace *trace, const struct ruler *across,
                  const struct ruler *up)
{
    buffer_add_text(out, phrase_format("<path class=\"%s\" d=\"", classes).text);
    double last_x = NAN, last_px = -1;
    for (size_t i = 0; i < trace->count; i++) {
        if (isnan(trace->low[i]) || trace->x[i] < across->min)
            continue;
        double x_px = ruler_place_px(across, trace->x[i]);
        if (floor(x_px) <= floor(last_px)) /* by rounding, where the values are all but equal */
            x_px = floor(last_px) + 1;
        struct column column = gather_column(trace, i, end_of_column(across, x_px));
        double low_px = ruler_place_px(up, trace->low[column.lowest]);
        double high_px = ruler_place_px(up, trace->high[column.highest]);
        bool rises = column.lowest <= column.highest, is_joined = trace->x[i] - last_x <= trace->longest_step;
        add_point(out, is_joined ? " " : "M", x_px, rises ? low_px : high_px);
        if (low_px != high_px || !is_joined) /* a lone point still shows */
            add_point(out, " ", x_px, rises ? high_px : low_px);
        i = column.last;
        last_x = trace->x[i];
        last_px = x_px;
        if (x_px >= across->end_px + 1)
            break;
    }
    buffer_add_text(out, "\"/>\n");
}
