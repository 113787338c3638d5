/* A channel made ready for fitting harmonics: values near 1 about their mean, and time counted in records. */
#pragma once

#include "core/measure/distortion.h"
#include "core/measure/series_fit.h"

/* A sample is right to about 1e-16 of the largest, and a computed one to some hundred times that. */
#define TRACE_ROUNDING 1e-13

struct trace {
    struct series_data data;
    double gain;       /* that the samples were multiplied by */
    double duration_s; /* of one record */
    double max_cycles; /* half the rate */
    double power;      /* trace_power of the values */
    double rounding;   /* the amplitude that their own precision hides */
    double *weights;   /* NULL for even samples */
    double *residual;  /* room for a value for each sample */
};

/* The samples span some time, and `stats` are theirs. False if there is no memory. */
bool trace_open(struct trace *trace, struct arena *arena, const struct distortion_query *query, struct stats stats);
void trace_close(struct trace *trace, struct arena *arena);

/* Of a value for each sample, about their mean, as a tone's amplitude squared. */
double trace_power(const struct trace *trace, const double *values);
