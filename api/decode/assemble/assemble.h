/* Columns to a recording: the one place where time and channels are told apart, whatever the format was. */
#pragma once

#include "api/decode/table/table.h"

/* The recording takes over the columns' values, and its locators point to the table. */
bool assemble_recording(struct table *table, struct recording *recording);
