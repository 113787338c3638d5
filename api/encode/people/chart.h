/* A chart: a heading, the warnings, and a panel for each channel over one shared axis. */
#pragma once

#include "api/call.h"
#include "api/encode/people/canvas.h"
#include "api/encode/people/wording.h"

#define CHART_MAX_PANELS 8
#define CHART_TICK_SPACING_PX 70.0

struct panel {
    size_t channel;
    struct box box;
    struct ruler up;
};

/* What is particular to a spectrum, or to a signal. */
struct chart_kind {
    struct phrase (*heading)(const struct wording *wording);
    /* Sets the range and ticks of a ruler that has its pixels. Returns its caption. */
    struct phrase (*lay_across)(const struct wording *wording, struct ruler *across);
    /* Sets the range of a ruler that has its pixels. */
    void (*lay_up)(const struct wording *wording, size_t channel, struct ruler *up);
    void (*draw)(const struct wording *wording, const struct ruler *across, const struct panel *panel);
};

extern const struct chart_kind chart_of_spectrum, chart_of_signal;
