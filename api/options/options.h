/* Request options. One row in rows/ drives an option's parsing, its error text, and the check against the OpenAPI file.
 */
#pragma once

#include "api/options/words.h"
#include "core/measure/distortion.h"
#include "core/measure/shaping.h"
#include "core/spectrum/scale.h"
#include "core/spectrum/welch.h"

#include <jansson.h>
#include <stdint.h>

struct call;
struct route;

/* An option belongs to one group, and a route takes whole groups. */
enum option_group {
    GROUP_COMMON = 1 << 0,    /* reading the body and writing the reply */
    GROUP_SAMPLES = 1 << 1,   /* choosing and conditioning samples in time */
    GROUP_CHART = 1 << 2,     /* replies with a list of channels, ready to draw */
    GROUP_SEGMENTS = 1 << 3,  /* cutting, tapering and transforming */
    GROUP_LEVELS = 1 << 4,    /* what a spectrum's values measure */
    GROUP_TRANSFORM = 1 << 5, /* the bare transform, either way */
    GROUP_STREAM = 1 << 7,    /* writing to a stream */
    /* Those of one route. */
    GROUP_FFT = 1 << 8,
    GROUP_IFFT = 1 << 9,
    GROUP_SPECTRUM = 1 << 10,
    GROUP_SPECTROGRAM = 1 << 11,
    GROUP_SIGNAL = 1 << 13,
    GROUP_CROSS = 1 << 14,
};

enum option_id {
#define OPTION(id, ...) id,
#include "api/options/rows/all.def"
    OPTION_COUNT /* also "no such option" */
};

/* A list option: a JSON list or scalar, or comma-separated text. Numbers are turned into text. */
struct option_list {
    const char *text; /* all of it, with commas */
    const char **items;
    size_t count;
};

/* Where an option's value came from. A later source in this list overrides an earlier one. */
enum option_source {
    SOURCE_DEFAULT,
    SOURCE_AUTO,
    SOURCE_OBJECT, /* a body's "options" */
    SOURCE_BODY,   /* beside the samples, or a form's field */
    SOURCE_QUERY
};

/* An option that was not given holds its route's default, or zero if it has none. */
struct options {
#define OPTION(id, type, field, ...) type field;
#include "api/options/rows/all.def"
    uint8_t source[OPTION_COUNT];   /* enum option_source */
    uint8_t named_in[OPTION_COUNT]; /* a bit for each source that named it, even as null or in vain */
};

/* An option with its value, spelt as in a query. In a list of them, a NULL value ends the list. */
struct option_setting {
    enum option_id option;
    const char *value;
};

/* By the request, or by `auto` on its behalf. */
static inline bool option_given(const struct options *options, enum option_id id)
{
    return options->source[id] != SOURCE_DEFAULT;
}

/* The option that a key beside a body's samples spells, regardless of case, '_', '-' and blanks; or OPTION_COUNT.
 * Most names there are the user's own: only options marked BESIDE_SAMPLES are found. */
enum option_id option_find(const char *key);

const char *option_name(enum option_id id);
bool option_applies(enum option_id id, const struct route *route);

/* The word for a value of a word option, and whether `route` takes it. */
const char *option_word(enum option_id id, unsigned value);
bool option_word_applies(enum option_id id, unsigned value, const struct route *route);

/* Sets the route's defaults, the format that Accept asks for, then the query's options. */
bool options_read_request(struct call *call);

/* Takes a body key that holds no samples. An option is stored, unless the query gave it. A repeated option, one of
 * another route, or a near miss with a scalar value fails. Anything else is skipped with a warning.
 * `value` is NULL for a list or object that was not worth parsing: one that is large, or whose key is no option. */
bool options_take_json(struct call *call, const char *key, const json_t *value);

/* Takes one member of a body's "options" object, which may be any option of the route. Other keys only get a warning.
 * `value` is NULL for an object, or a list that is too large. */
bool options_take_member(struct call *call, const char *key, const json_t *value);

/* Takes a form field, which may be any option. An empty one is unset. */
bool options_take_field(struct call *call, const char *name, const char *text);
