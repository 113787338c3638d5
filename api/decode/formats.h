/* The input formats. Each reads `table->source` into columns, and takes the options that it finds there. */
#pragma once

#include "api/decode/table.h"

/* Bytes with a `dtype`. */
bool raw_read(struct table *table);

/* JSON and JSON Lines. The source is decoded text. */
bool json_recognise(const struct source *text);
bool json_read(struct table *table);
