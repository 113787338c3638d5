/* gzip, as a file or as the body's Content-Encoding. What it inflates to counts against --max-body. */
#pragma once

#include "api/decode/table/text.h"

/* A .gz file. */
bool gzip_probe(const struct call *call, const struct source *bytes);
bool gzip_unwrap(struct call *call, const struct source *file, struct source *inner);

/* Undoes one Content-Encoding, gzip or deflate. The content type describes what is inside. */
bool gzip_decode_content(struct call *call, const struct source *body, struct source *inner);
