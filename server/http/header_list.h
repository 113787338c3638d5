/* Header values that are lists with commas, such as "gzip, br;q=0.5" (RFC 9110, 5.6.1). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct header_item {
    const char *word; /* not terminated */
    size_t length;
    double weight; /* its q; 1 if it has none */
};

/* Reads the item at `*list`, and moves past it. False at the end, or if `*list` is NULL. Empty items are skipped. */
bool header_list_next(const char **list, struct header_item *item);

/* Regardless of case. */
bool header_item_is(const struct header_item *item, const char *word);

/* The weight that `list`, which may be NULL, gives to `word`; `otherwise` if it does not name it. */
double header_list_weight(const char *list, const char *word, double otherwise);
