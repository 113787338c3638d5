/* The SVG elements that charts are made of. Coordinates are pixels from the top left. */
#pragma once

#include "api/encode/buffer.h"
#include "api/encode/people/ruler.h"

/* Fonts differ, so text is given the room that the widest usual one needs. */
#define CANVAS_COLUMN_PX 7.0
#define CANVAS_LINE_PX 15.0

struct box {
    double left, top, right, bottom;
};

/* `title` is what a screen reader says. */
void canvas_open(struct buffer *out, size_t width_px, size_t height_px, const char *title);
void canvas_close(struct buffer *out);

/* What follows, up to canvas_close_group, is in the colour of that channel. */
void canvas_open_group(struct buffer *out, size_t channel);
void canvas_close_group(struct buffer *out);

/* `classes` are those of the style sheet in canvas.c. `text` is a phrase's, and `y` its baseline. */
void canvas_text(struct buffer *out, const char *classes, double x, double y, const char *text);
void canvas_dot(struct buffer *out, double x, double y);
void canvas_line(struct buffer *out, const char *classes, double x1, double y1, double x2, double y2);

static inline double canvas_text_px(const char *text)
{
    return CANVAS_COLUMN_PX * (double)phrase_columns(text);
}

/* Points, or with both `low` and `high` the extremes of groups of them. */
struct canvas_trace {
    const double *x;          /* rising */
    const double *low, *high; /* NaN where there is no point; they may be the same array */
    size_t count;
    double longest_step; /* in x: the line is broken across anything longer */
};

/* Keeps the extremes of each column of pixels, so its size depends on the width alone. */
void canvas_trace(struct buffer *out, const char *classes, const struct canvas_trace *trace, const struct ruler *across,
                  const struct ruler *up);
