/* The Accept header (RFC 9110, 12.5.1). */
#pragma once

#include <stddef.h>

struct acceptance {
    double weight;        /* from 0 to 1; 0 if no entry matches */
    unsigned specificity; /* of the entry that gave it: 1 for any type, 2 for any subtype, 3 for the type by name */
    size_t position;      /* of that entry */
};

#define ACCEPT_BY_NAME 3

/* What the most specific entry that matches `type` says of it. */
struct acceptance accept_look_up(const char *accept, const char *type);
