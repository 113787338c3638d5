/* The state of reading one document, which any of its nodes leads to.
 *
 * A reader that meets a syntax error just returns false: document.c then finds the error again, and words it. */
#pragma once

#include "api/decode/json/syntax/tree.h"
#include "api/decode/table/table.h"

#define SAMPLES_KEYS "samples|data|values|signal"
#define COMPLEX_KEYS REAL_NAMES "|" IMAGINARY_NAMES
#define POLAR_KEYS "magnitude|phase"

struct document {
    struct tree tree;
    struct table *table;
    const struct node *rate_holder; /* the object that stated `table->header_rate_hz` */
    const char *why_skipped;        /* of the first series of a database's reply that was passed over */
    size_t joined_count;            /* of pieces that were joined though no name said that they belong together */
};

static inline struct document *node_document(const struct node *node)
{
    return node->tree->context;
}

static inline struct table *node_table(const struct node *node)
{
    return node_document(node)->table;
}

static inline struct call *node_call(const struct node *node)
{
    return node_table(node)->call;
}
