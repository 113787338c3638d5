/* The items of `missing`, `counter` and `unwrap`, which may each be meant for one channel. */
#pragma once

#include "api/encode/buffer.h"
#include "api/options/per_channel.h"
#include "api/signal/recording.h"

/* By name; or by its position from 1, if no channel has that name. That is the way to a name with a comma in it. */
bool items_name_channel(struct per_channel item, const struct recording *recording, size_t channel);

/* Fails with bad_option, listing the channels, if the item names one that is not there. */
bool items_check_name(struct call *call, enum option_id option, struct per_channel item,
                      const struct recording *recording);

/* Adds "NAME:VALUE" to a list, or one of the two if the other is not needed. `value` may be NULL. */
void items_add(struct buffer *list, const struct recording *recording, size_t channel, const char *value);
