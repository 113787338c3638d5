/* Words a syntax error for the user. */
#pragma once

#include "api/decode/table/text.h"

/* Walks the whole text, which with `has_lines` may hold many values. If it is no JSON, this replaces the call's problem
 * with bad_json, and returns false. */
bool syntax_check(struct call *call, const struct source *text, bool has_lines);

/* Whether NumPy or PyTorch printed this, as "array([1., 2.])". */
bool syntax_is_printout(const char *at);
