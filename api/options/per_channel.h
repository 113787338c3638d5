/* Items of list options that may be meant for one channel: "99" is for all, and "WVHT:99" for one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct per_channel {
    const char *name; /* not terminated; NULL if the item is for every channel */
    size_t name_bytes;
    const char *value;
};

/* The value follows the last colon, since a channel's name may have colons of its own. */
struct per_channel per_channel_split(const char *item);

/* Whether the item is for all, or names this channel in any case, with or without its unit: "x:1" for "X [g]". */
bool per_channel_applies(struct per_channel item, const char *channel_name);
