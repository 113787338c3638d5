/* Request options. One table row (api/options/table.c) drives an option's parsing, its error text, and the check
 * against the OpenAPI file. */
#pragma once

#include "api/api.h"

#include <jansson.h>
#include <stdint.h>

struct call;

enum option_id {
    OPTION_FORMAT,
    OPTION_DIGITS,
    OPTION_OUT_DTYPE,
    OPTION_SAMPLE_RATE,
    /* input */
    OPTION_DTYPE,
    OPTION_COMPLEX,
    OPTION_CHANNEL_COUNT,
    OPTION_CHANNEL,
    OPTION_PAIRS,
    OPTION_TIME_COLUMN,
    OPTION_TIME_UNIT,
    OPTION_GAPS,
    OPTION_SEPARATOR,
    OPTION_DECIMAL,
    OPTION_DATE_ORDER,
    /* /fft and /ifft */
    OPTION_LENGTH,
    OPTION_SIDES,
    OPTION_NORM,
    OPTION_OUTPUT,
    OPTION_SHIFT,
    OPTION_N,
    /* /spectrum and /spectrogram */
    OPTION_WINDOW,
    OPTION_SYMMETRIC,
    OPTION_DETREND,
    OPTION_SCALE,
    OPTION_DB,
    OPTION_DB_REF,
    OPTION_SEGMENT,
    OPTION_OVERLAP,
    OPTION_HOP,
    OPTION_AVERAGE,
    OPTION_NFFT,
    OPTION_PEAKS,
    OPTION_F_MIN,
    OPTION_F_MAX,
    OPTION_MAX_POINTS,
    OPTION_MAX_FRAMES,
    OPTION_BANDS,
    OPTION_PHASE,
    OPTION_LAYOUT,
    OPTION_COUNT /* also "no such option" */
};

/* The values of word options, in the order of the table's words. */
/* clang-format off */
enum format { FORMAT_JSON, FORMAT_CSV, FORMAT_BINARY };
enum dtype { DTYPE_F64, DTYPE_F32, DTYPE_I32, DTYPE_I16, DTYPE_I8, DTYPE_U8 };
enum pairs { PAIRS_COMPLEX, PAIRS_TIME_VALUE, PAIRS_VALUE_TIME };
enum time_unit { TIME_NS, TIME_US, TIME_MS, TIME_S, TIME_MIN, TIME_H, TIME_D, TIME_YEAR };
enum gaps { GAPS_ERROR, GAPS_LINEAR, GAPS_ZERO };
enum separator { SEPARATOR_TAB, SEPARATOR_SEMICOLON, SEPARATOR_PIPE, SEPARATOR_COMMA, SEPARATOR_SPACE };
enum decimal_mark { DECIMAL_POINT, DECIMAL_COMMA };
enum date_order { DATE_DMY, DATE_MDY, DATE_YMD };
enum length { LENGTH_STRICT, LENGTH_EXACT, LENGTH_PAD, LENGTH_TRUNCATE };
enum sides { SIDES_TWO, SIDES_ONE };
enum norm { NORM_BACKWARD, NORM_ORTHO, NORM_FORWARD };
enum output { OUTPUT_RECTANGULAR, OUTPUT_POLAR, OUTPUT_BOTH };
enum reply_layout { LAYOUT_COLUMNS, LAYOUT_ROWS };
/* clang-format on */

/* A list option: a JSON list or scalar, or comma-separated text. Numbers are turned into text. */
struct option_list {
    const char *text; /* all of it, with commas */
    const char **items;
    size_t count;
};

/* An option that was not given holds its route's default, or zero if it has none. */
struct options {
    uint64_t in_query, in_body; /* a bit for each option_id */
    uint64_t named_in_body;     /* also those that were null, or that the query overrode */

    enum format format;
    size_t digits;
    enum dtype out_dtype;
    double sample_rate_hz;

    enum dtype dtype;
    bool is_complex;
    size_t channel_count;
    struct option_list channel;
    enum pairs pairs;
    const char *time_column;
    enum time_unit time_unit;
    enum gaps gaps;
    enum separator separator;
    enum decimal_mark decimal;
    enum date_order date_order;

    enum length length;
    enum sides sides;
    enum norm norm;
    enum output output;
    bool shift;
    size_t n;

    const char *window; /* "kaiser:8.6": the route reads it */
    bool symmetric;
    unsigned detrend; /* mean, linear, none */
    unsigned scale;   /* amplitude, power, rms, psd, asd */
    bool db;
    double db_ref;
    size_t segment;
    double overlap;
    size_t hop;
    unsigned average; /* mean, median */
    size_t nfft;
    size_t peaks;
    double f_min_hz, f_max_hz;
    size_t max_points, max_frames;
    struct option_list bands; /* edges or one word: the route reads it */
    bool phase;
    enum reply_layout layout;
};

static inline bool option_given(const struct options *options, enum option_id id)
{
    return (options->in_query | options->in_body) >> id & 1;
}

/* The option of any route that `name` spells, regardless of case, '_', '-' and blanks; or OPTION_COUNT. */
enum option_id option_find(const char *name);

const char *option_name(enum option_id id);
bool option_applies(enum option_id id, enum route route);

/* The word for a value of a word option. */
const char *option_word(enum option_id id, unsigned value);

/* Sets the route's defaults, then the query's options, then the format that Accept asks for. */
bool options_read_request(struct call *call);

/* Takes a body key that holds no samples. An option is stored, unless the query gave it. A repeated option, one of
 * another route, or a near miss with a scalar value fails. Anything else is skipped with a warning.
 * `value` is NULL for a list or object that was not worth parsing: one that is large, or whose key is no option. */
bool options_take_json(struct call *call, const char *key, const json_t *value);

/* The same for a form field. An empty one is unset. */
bool options_take_field(struct call *call, const char *name, const char *text);
