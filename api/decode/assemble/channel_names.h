/* The names that columns go by as channels. */
#pragma once

#include "api/decode/table/table.h"

/* Gives a name, unique in the table, to each column that could be a channel. */
bool channel_names_settle(struct table *table);
