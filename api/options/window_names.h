/* The windows, as the option `window` spells them. */
#pragma once

#include "core/spectrum/window.h"

struct window_name {
    const char *name;
    enum window_kind kind;
    double default_parameter, max_parameter; /* 0 if it takes none */
};

/* The window that `text` names before any colon, under the name that replies use; or NULL. */
const struct window_name *window_name_find(const char *text);
