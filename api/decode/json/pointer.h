/* JSON Pointers (RFC 6901), as the option json_path takes them: /results/0/values. */
#pragma once

#include "api/decode/json/state.h"

/* Cut to fit a message, if need be. */
struct pointer {
    char text[256];
};

struct pointer pointer_to(const struct node *node);

/* The node that json_path names. NULL, with a problem that says what there is instead, if there is none. */
struct node *pointer_follow(struct node *root);
