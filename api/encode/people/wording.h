/* The words for one result, which the picture and the text share. Without a sample rate, time counts samples. */
#pragma once

#include "api/encode/buffer.h"
#include "api/encode/people/phrase.h"
#include "api/result.h"
#include "api/signal/signal.h"

struct wording {
    const struct options *options;
    const struct result *result; /* with its `signal` */
    struct buffer *out;          /* told of any number that overflowed */
};

/* A member of `object`, which may be NULL. NaN if it is null or missing. */
double wording_member(const struct wording *wording, const json_t *object, const char *name);

bool wording_has_rate(const struct wording *wording);

/* Whether people would speak of its periods, not its frequencies. */
bool wording_is_slow(const struct wording *wording);

/* With the digits that the spectrum resolves. */
struct phrase wording_frequency(const struct wording *wording, double hertz);
struct phrase wording_duration(const struct wording *wording, double seconds);

/* A channel's name, with its unit unless the name has it. */
struct phrase wording_channel(const struct wording *wording, size_t channel, size_t columns);

/* "amplitude", "psd in dB", … */
struct phrase wording_scale(const struct wording *wording);

/* One of a spectrum's values, with its unit if that is simple. */
struct phrase wording_level(const struct wording *wording, size_t channel, double value);

/* "8,760 samples, one every 1.00 h, over 365 d from 2010-01-01 00:00 UTC" */
struct phrase wording_signal(const struct wording *wording);
