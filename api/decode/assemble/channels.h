/* Which of a table's columns become the signal's channels, and under what names. */
#pragma once

#include "api/decode/table/table.h"

struct selection {
    struct column **columns; /* at least one, each with at least one number and no word */
    size_t count;
    enum channel_pairing pairing;
    enum labelled_order bin_order;
};

/* Call once time has been told apart. Drops the other columns, with a warning unless `channel` left them out. */
bool channels_select(struct table *table, struct selection *selection);
