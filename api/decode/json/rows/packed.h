/* A typed array in base64, as Plotly writes NumPy's: {"dtype": "f8", "bdata": "AAAAAAAA8D8…"}. */
#pragma once

#include "api/decode/json/state.h"

/* Whether an object is one. census.c then gives it FORM_VALUES, by which packed_is_list knows it. */
bool packed_probe(const struct node *object);

static inline bool packed_is_list(const struct node *node)
{
    return node->form == FORM_VALUES && *node->written.start == '{';
}

size_t packed_length(const struct node *list);
bool packed_read(const struct node *list, struct column *column);
