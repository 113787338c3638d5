/* The search for the member that best tells the series of a list apart, at any depth in them. */
#pragma once

#include "api/decode/json/state.h"

#define NAMING_COMPARED_SERIES 16

struct naming {
    struct node *series[NAMING_COMPARED_SERIES];
    size_t series_count;
    size_t tried_count;
    struct title_candidate {
        const struct node *member; /* in series[0]; or NULL */
        size_t distinct_count;     /* of its values, among the series compared */
        unsigned rank;             /* of its key; lower is likelier */
    } best;
};

void naming_choose(struct naming *naming, struct node *list);

/* That member of one of the list's elements, or NULL. */
struct node *naming_title_in(const struct naming *naming, struct node *element);

/* The text of a string or a number; empty for NULL. */
struct span naming_text(const struct node *title);
