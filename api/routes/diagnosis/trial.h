/* A spectrum that is made only to see what it would show, before advising it. */
#pragma once

#include "api/routes/routes.h"
#include "core/peaks/peaks.h"

struct trial {
    const struct channel *channel; /* held, and even */
    struct window_shape window;
    size_t segment_length;
    enum detrend detrend;
    struct peak_query query;
};

/* Gives the significant peaks. False if there is no memory. */
bool trial_run(struct call *call, const struct signal *signal, const struct trial *trial, struct peaks *peaks);
