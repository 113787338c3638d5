/* Reading an option's value, by its row of the table. Failures are bad_option, and say what would do. */
#pragma once

#include "api/call.h"

/* From a query, a form field or a JSON string. */
bool option_store_text(struct call *call, enum option_id id, const char *text);

/* From any JSON value but null. NULL stands for a list or object that was too large to parse. */
bool option_store_json(struct call *call, enum option_id id, const json_t *value);

/* A valid setting's value as the JSON type of its option. A list of several items stays text, with commas. */
json_t *option_setting_as_json(struct option_setting setting);

/* The defaults of `route`, with nothing marked as given. */
struct options option_defaults(const struct route *route);
