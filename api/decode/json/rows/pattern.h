/* The fast path through rows that a program wrote, and that therefore differ only in their values.
 *
 * While the plain reader reads a row, it notes where each value stood and which column took it. All the text between
 * those values, keys and white space included, becomes the pattern. Rows that follow are then only compared with it,
 * and their numbers are gathered into a list for each column, which number_parse_list converts many at a time. At any
 * surprise the plain reader goes on, so that it alone decides what is an error. Both give the same bits. */
#pragma once

#include "api/decode/json/state.h"

#define PATTERN_MAX_SLOTS 64

/* Text that is the same in each row. Most is short, so its first word is kept ready to compare. */
struct fixed_text {
    struct span text;
    uint64_t first_word, first_mask;
};

/* Zeroed but for `table`, it has learnt nothing. */
struct pattern {
    struct table *table;
    struct slot *slots; /* PATTERN_MAX_SLOTS of them, once it has first learnt */
    size_t slot_count;
    struct batch *batch;
    size_t batch_slots;     /* how many slots the batch has room for */
    const char *noted_to;   /* while learning, the end of the last value noted; else NULL */
    struct fixed_text tail; /* from the last value to the end of the row */
    size_t next_lesson_row; /* the row to learn from next */
    size_t pause_rows;      /* how long to wait after a lesson that was of little use */
};

/* Call before a row, and before its comma, at `at`. Starts to learn from that row, if it is worth trying. */
bool pattern_watch(struct pattern *pattern, const char *at, size_t row);

/* Reads the value at the scanner into a row of a column, and notes it if learning. */
bool pattern_put(struct pattern *pattern, struct scanner *value, struct column *column, size_t row);

/* Call after that row, with `*row` counted on. If it has learnt, reads all the rows that match, and moves the scanner
 * and `*row` past them. `end` is where the rows end. */
bool pattern_follow(struct pattern *pattern, struct scanner *rows, const char *end, size_t *row);

void pattern_free(struct pattern *pattern);
