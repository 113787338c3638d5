/* multipart/form-data, as curl -F and a browser's FormData send it. */
#pragma once

#include "api/decode/table/text.h"

bool form_probe(const struct call *call, const struct source *body);

/* Takes the fields as options, and gives the one part that holds data: a padded copy, unless it is audio. */
bool form_unwrap(struct call *call, const struct source *body, struct source *file);
