/* The input formats. Each reads `table->source` into columns, and takes the options that it finds there. */
#pragma once

#include "api/decode/table/table.h"

/* Bytes with a `dtype`. */
bool raw_read(struct table *table);

/* Fails with unsupported_format, for bytes that have none. */
bool raw_refuse_untyped(struct call *call);

bool audio_recognise(const struct source *body);
bool audio_read(struct table *table);

/* JSON and JSON Lines. The source is decoded text. */
bool json_recognise(const struct source *text);
bool json_read(struct table *table);

/* Any other text. */
bool delimited_read(struct table *table);

/* Fails, naming it, if the body is a well-known kind of file that is not read. */
bool foreign_check_magic(struct call *call, const struct source *body);

bool foreign_is_binary(const struct source *text);
