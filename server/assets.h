/* The files that the binary carries: the API description and, unless built with WEB=0, the analyser page. */
#pragma once

#include <stddef.h>

struct asset {
    const char *path;
    const char *content_type;
    const char *bytes;
    size_t size_bytes;
    const char *gzipped;
    size_t gzipped_bytes;
};

/* The asset at a URL path such as "/" or "/openapi.json", or NULL. It lives as long as the process. */
const struct asset *asset_find(const char *path);
