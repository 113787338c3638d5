/* What every input format becomes, and what a stream holds: readings as they were taken, not yet evenly spaced.
 *
 * It is plain data. To rebuild one, fill in the channels and clocks and leave the rest zero. */
#pragma once

#include "api/decode/wants.h"
#include "api/signal/excerpt.h"

#define SAMPLES_NAME "samples" /* of a channel that has no other */
#define RECORDING_MAX_TEXT_BLOCKS 2

/* Finds a row in the input that it came from, for messages. Zeroed if there is no such input, or it has no lines. */
struct row_locator {
    void (*set_position)(const void *context, size_t row, struct problem *problem); /* its line and offset */
    const void *context;
};

/* The seconds in one unit of time, as a fraction whose parts are exact. */
struct time_scale {
    double seconds, units;
};

/* With fewer rows than this, a fault in a clock shows no pattern, and is left to the sender. */
#define CLOCK_MIN_ROWS_TO_MEND 16

/* When each row was taken: origin + times[row], in units of `scale`. Their sum would lose the digits of the step. */
struct clock {
    const char *name;
    const char *series_name; /* or NULL */
    double *times;           /* finite and in the rows' order, so they may repeat, skip or run backwards */
    size_t count;
    bool is_borrowed; /* as for a channel */
    double origin;
    struct time_scale scale;
    bool is_absolute;
    double origin_epoch_s; /* if absolute */
    bool counts_months;    /* calendar months, taken as equally long */
    bool is_calendar;      /* it was written as dates, so its unit is the second or the month */
    bool is_local;         /* with no zone, so it may follow daylight saving */
    bool is_unit_guessed;
    struct row_locator rows;

    /* What the stages of signal.c have found. They start zeroed. */
    bool is_even;          /* a point of one grid for each row */
    bool is_reversed;      /* since `rows` counted them */
    double evened_rate_hz; /* if not 0, the stamps were rough, and have been replaced by ones of this rate */
    bool has_stated_rate;  /* which is the one that the recording states */
    bool is_doubted;       /* timing=even has been advised */
    bool is_implied;       /* the rows had no stamps, and it counts them */
};

struct recorded_channel {
    const char *name;     /* valid UTF-8, not empty, and unique in its recording */
    const char *unit;     /* or NULL */
    double *values;       /* finite, or NaN for no reading */
    size_t count;         /* at least 1, and its clock's count if it has one */
    size_t missing_count; /* the NaNs, which are fewer than `count` */
    bool is_borrowed;     /* `values` may be neither changed nor freed; otherwise it is a block of the call's arena */
    bool counts_rows;     /* it only numbers the rows, so `auto` leaves it out */
    struct clock *clock;  /* one of the recording's, which channels may share; or NULL */
    struct row_locator rows;
    size_t filled_count; /* the values that have been invented; 0 at first */
};

/* Whether a recording's two channels are the parts of one complex channel. */
enum channel_pairing {
    PAIRING_NONE,
    PAIRING_RECTANGULAR, /* real, imaginary */
    PAIRING_POLAR        /* magnitude, phase in radians */
};

/* What a column of frequencies beside bins shows about their order. */
enum labelled_order {
    LABELS_SAY_NOTHING,
    LABELS_START_NEGATIVE,
    LABELS_NEVER_NEGATIVE
};

enum read_role {
    READ_AS_TIME,
    READ_AS_CHANNEL,
    READ_AS_GROUP, /* its values name the series of a long table */
    READ_AS_SKIPPED
};

/* How the input was understood. */
struct read_note {
    const char *format; /* "table", "json", "audio", … */
    struct read_column {
        const char *name;
        enum read_role role;
    } * columns;
    size_t column_count;
    const char *rate_statement;  /* the words that gave the stated rate, or NULL if the format has a field for it */
    struct text_dialect dialect; /* it has a separator only if the text was read as columns */
    bool is_time_in_doubt;       /* at a stream's start: a few more rows may show that one of the channels is time */
};

bool read_note_is_audio(const struct read_note *note);

/* Either every channel has a clock, or none has and all are equally long. */
struct recording {
    struct recorded_channel *channels;
    size_t channel_count; /* at least 1 */
    struct clock *clocks; /* the first is the first channel's */
    size_t clock_count;
    enum channel_pairing pairing;
    double stated_rate_hz; /* by the input itself, not by an option; or 0 */
    enum labelled_order bin_order;
    struct read_note read;
    struct excerpt excerpt; /* if it has a source, there is no clock, and no channel has values until it is loaded */
    void *text_blocks[RECORDING_MAX_TEXT_BLOCKS]; /* copies of the input that only the locators need; may be NULL */
};

static inline double clock_seconds(const struct clock *clock, double units)
{
    return units * clock->scale.seconds / clock->scale.units;
}

struct clock_steps {
    size_t rises, falls, stays;
};
struct clock_steps clock_steps_of(const struct clock *clock);

/* Whether most steps go back in time. */
bool clock_runs_backwards(const struct clock *clock);

/* Sets the position of the problem that is about to be reported, and returns it in words: "line 7" or "row 5". */
struct place {
    char text[32];
};
struct place recording_blame_row(struct call *call, struct row_locator rows, size_t row);

/* Replaces borrowed values by a copy that may be changed. */
bool recording_own_values(struct call *call, double **values, size_t count, bool *is_borrowed);

/* Frees the copies of the input. Rows are known only by number from then on. */
void recording_release_text(struct call *call, struct recording *recording);
