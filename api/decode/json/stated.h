/* What a document states beside its samples: their rate, their units, and the number that stands for no reading. */
#pragma once

#include "api/decode/json/state.h"

/* Looks through the object's members that hold no data, and applies what they state to the columns from `first` on.
 * What an inner object stated stands. A member that is used is marked as taken. */
bool stated_take(struct node *object, size_t first);

/* Fails, since `object` states another rate than one before it. */
bool stated_refuse_rates(const struct node *object, double earlier_hz, double rate_hz);
