/* JSON and JSON Lines: text → outline (syntax/) → a shape (shapes/, databases/) → columns (rows/). */
#pragma once

#include "api/decode/table/table.h"

bool document_probe(const struct call *call, const struct source *text);
bool document_read(struct table *table);
