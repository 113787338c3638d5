#include "api/options/table.h"

#include "api/call.h"

#include <float.h>

#define FFT (1u << ROUTE_FFT)
#define IFFT (1u << ROUTE_IFFT)
#define SPECTRUM (1u << ROUTE_SPECTRUM)
#define SPECTROGRAM (1u << ROUTE_SPECTROGRAM)
#define TRANSFORMS (FFT | IFFT)
#define ANALYSES (SPECTRUM | SPECTROGRAM)
#define ALL (TRANSFORMS | ANALYSES)

#define MAX_COUNT 0x1p53 /* beyond it, a double cannot tell whole numbers apart */

#define FIELD(kind, field) .type = (kind), .offset = offsetof(struct options, field)
#define FLAG(field) FIELD(TYPE_FLAG, field), .fallback = "false"
#define WORD(field, ...) FIELD(TYPE_WORD, field), .words = ((const char *const[]){__VA_ARGS__, NULL})
#define COUNT(field, least, most) FIELD(TYPE_COUNT, field), .min = (least), .max = (most)
#define NUMBER(field, least, most) FIELD(TYPE_NUMBER, field), .min = (least), .max = (most)
#define POSITIVE(field) NUMBER(field, 0, DBL_MAX), .above_min = true

/* clang-format off */
const struct option_spec option_table[OPTION_COUNT] = {
    [OPTION_FORMAT] = {"format", WORD(format, "json", "csv", "binary"), .fallback = "json",
        .routes = ALL, .help = "the form of the reply"},
    [OPTION_DIGITS] = {"digits", COUNT(digits, 1, 17),
        .routes = ALL, .help = "significant digits of bin values"},
    [OPTION_OUT_DTYPE] = {"out_dtype", WORD(out_dtype, "f64", "f32"), .fallback = "f64",
        .routes = ALL, .help = "the number type of a binary reply"},
    [OPTION_SAMPLE_RATE] = {"sample_rate", POSITIVE(sample_rate_hz),
        .routes = ALL, .help = "samples per second"},

    [OPTION_DTYPE] = {"dtype", WORD(dtype, "f64", "f32", "i32", "i16", "i8", "u8"),
        .routes = ALL, .help = "the number type of raw little-endian input"},
    [OPTION_COMPLEX] = {"complex", FLAG(is_complex),
        .routes = ALL, .help = "whether raw input alternates real and imaginary parts"},
    [OPTION_CHANNEL_COUNT] = {"channel_count", COUNT(channel_count, 1, MAX_CHANNELS), .fallback = "1",
        .routes = ALL, .help = "how many channels raw input interleaves"},
    [OPTION_CHANNEL] = {"channel", FIELD(TYPE_LIST, channel), .is_name = true,
        .routes = ALL, .help = "the channels to use, by name or by position from 1"},
    [OPTION_PAIRS] = {"pairs", WORD(pairs, "complex", "time_value", "value_time"),
        .fallback = "time_value", .transform_fallback = "complex",
        .routes = ALL, .help = "how to read a list of pairs"},
    [OPTION_TIME_COLUMN] = {"time_column", FIELD(TYPE_TEXT, time_column), .is_name = true,
        .routes = ALL, .help = "the column that holds time, by name or position, or none"},
    [OPTION_TIME_UNIT] = {"time_unit", WORD(time_unit, "ns", "us", "ms", "s", "min", "h", "d", "year"),
        .routes = ALL, .help = "the unit of numbers in the time column"},
    [OPTION_GAPS] = {"gaps", WORD(gaps, "error", "linear", "zero"), .fallback = "linear", .transform_fallback = "error",
        .routes = ALL, .help = "what to do about missing samples"},
    [OPTION_SEPARATOR] = {"separator", WORD(separator, "tab", "semicolon", "pipe", "comma", "space"),
        .routes = ALL, .help = "what stands between the cells of a table"},
    [OPTION_DECIMAL] = {"decimal", WORD(decimal, "point", "comma"),
        .routes = ALL, .help = "the decimal mark of numbers in text"},
    [OPTION_DATE_ORDER] = {"date_order", WORD(date_order, "dmy", "mdy", "ymd"),
        .routes = ALL, .help = "the order of day, month and year in dates such as 01/02/03"},

    [OPTION_LENGTH] = {"length", WORD(length, "strict", "exact", "pad", "truncate"), .fallback = "strict",
        .ifft_word_count = 2, .routes = TRANSFORMS, .help = "what to do when the length is not a power of two"},
    [OPTION_SIDES] = {"sides", WORD(sides, "two", "one"), .fallback = "two",
        .routes = TRANSFORMS, .help = "all bins, or only bins 0 to N/2"},
    [OPTION_NORM] = {"norm", WORD(norm, "backward", "ortho", "forward"), .fallback = "backward",
        .routes = TRANSFORMS, .help = "which direction is divided by N"},
    [OPTION_OUTPUT] = {"output", WORD(output, "rectangular", "polar", "both"), .fallback = "rectangular",
        .routes = FFT, .help = "re and im, or magnitude and phase"},
    [OPTION_SHIFT] = {"shift", FLAG(shift),
        .routes = TRANSFORMS, .help = "whether two-sided bins are in order of rising frequency"},
    [OPTION_N] = {"n", COUNT(n, 1, MAX_COUNT),
        .routes = IFFT, .help = "the length of the signal"},

    [OPTION_WINDOW] = {"window", FIELD(TYPE_TEXT, window), .fallback = "hann",
        .routes = ANALYSES, .help = "the taper of each segment"},
    [OPTION_SYMMETRIC] = {"symmetric", FLAG(symmetric),
        .routes = ANALYSES, .help = "whether the window is symmetric, as in MATLAB"},
    [OPTION_DETREND] = {"detrend", WORD(detrend, "mean", "linear", "none"), .fallback = "mean",
        .routes = ANALYSES, .help = "what to subtract from each segment"},
    [OPTION_SCALE] = {"scale", WORD(scale, "amplitude", "power", "rms", "psd", "asd"), .fallback = "amplitude",
        .routes = ANALYSES, .help = "what the values measure"},
    [OPTION_DB] = {"db", FLAG(db),
        .routes = ANALYSES, .help = "whether values are in decibels"},
    [OPTION_DB_REF] = {"db_ref", POSITIVE(db_ref), .fallback = "1",
        .routes = ANALYSES, .help = "the value that reads 0 dB"},
    [OPTION_SEGMENT] = {"segment", COUNT(segment, 1, MAX_COUNT),
        .routes = ANALYSES, .help = "samples in each segment"},
    [OPTION_OVERLAP] = {"overlap", NUMBER(overlap, 0, 1), .below_max = true, .fallback = "0.5",
        .routes = ANALYSES, .help = "the fraction of a segment that the next one shares"},
    [OPTION_HOP] = {"hop", COUNT(hop, 1, MAX_COUNT),
        .routes = ANALYSES, .help = "samples from the start of one segment to the next"},
    [OPTION_AVERAGE] = {"average", WORD(average, "mean", "median"), .fallback = "mean",
        .routes = SPECTRUM, .help = "how the segments' powers are combined"},
    [OPTION_NFFT] = {"nfft", COUNT(nfft, 1, MAX_COUNT),
        .routes = ANALYSES, .help = "the length to which each segment is padded"},
    [OPTION_PEAKS] = {"peaks", COUNT(peaks, 0, MAX_COUNT), .fallback = "5",
        .routes = SPECTRUM, .help = "the most peaks to list"},
    [OPTION_F_MIN] = {"f_min", NUMBER(f_min_hz, -DBL_MAX, DBL_MAX),
        .routes = ANALYSES, .help = "the lowest frequency, in Hz"},
    [OPTION_F_MAX] = {"f_max", NUMBER(f_max_hz, -DBL_MAX, DBL_MAX),
        .routes = ANALYSES, .help = "the highest frequency, in Hz"},
    [OPTION_MAX_POINTS] = {"max_points", COUNT(max_points, 1, MAX_COUNT),
        .routes = ANALYSES, .help = "the most bins to return"},
    [OPTION_MAX_FRAMES] = {"max_frames", COUNT(max_frames, 1, MAX_COUNT),
        .routes = SPECTROGRAM, .help = "the most frames to return"},
    [OPTION_BANDS] = {"bands", FIELD(TYPE_LIST, bands),
        .routes = SPECTRUM, .help = "band edges in Hz, or octave, or third_octave"},
    [OPTION_PHASE] = {"phase", FLAG(phase),
        .routes = SPECTRUM, .help = "whether each channel also gives its phase"},
    [OPTION_LAYOUT] = {"layout", WORD(layout, "columns", "rows"), .fallback = "columns",
        .routes = ANALYSES, .help = "arrays, or a list with an object for each bin"},
};
/* clang-format on */

_Static_assert(OPTION_COUNT <= 64, "struct options has one bit of a uint64_t for each option");

const char *option_fallback(const struct option_spec *spec, enum route route)
{
    return spec->transform_fallback && (TRANSFORMS >> route & 1) ? spec->transform_fallback : spec->fallback;
}

size_t option_word_count(const struct option_spec *spec, enum route route)
{
    if (route == ROUTE_IFFT && spec->ifft_word_count)
        return spec->ifft_word_count;
    size_t count = 0;
    while (spec->words[count])
        count++;
    return count;
}

const char *option_name(enum option_id id)
{
    return option_table[id].name;
}

bool option_applies(enum option_id id, enum route route)
{
    return option_table[id].routes >> route & 1;
}

const char *option_word(enum option_id id, unsigned value)
{
    return option_table[id].words[value];
}
