/* Files that people may well try, and that are refused with advice. */
#pragma once

#include "api/decode/table/table.h"

/* A well-known kind of file that is not read. The refusal names it. */
bool unsupported_probe(const struct call *call, const struct source *bytes);
bool unsupported_refuse(struct table *table);

/* Bytes that are no text, and that nothing else has recognised. The refusal tells of dtype. */
bool unsupported_probe_binary(const struct call *call, const struct source *text);
bool unsupported_refuse_binary(struct table *table);

/* A form in the encoding of URLs. The refusal tells of sending JSON. */
bool unsupported_probe_fields(const struct call *call, const struct source *text);
bool unsupported_refuse_fields(struct table *table);
