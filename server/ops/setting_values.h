/* Readers for the kinds of value that settings take. */
#pragma once

#include "server/ops/settings.h"

struct setting {
    const char *flag; /* without the dashes */
    const char *placeholder;
    const char *fallback; /* as text; NULL if there is none, or it depends on the machine */
    /* Stores the value in `field`, or returns what was expected instead, in text that lasts until the next call. */
    const char *(*read)(const struct setting *setting, const char *text, void *field);
    size_t offset; /* in struct settings */
    double min, max;
    const char *help;
};

const char *read_host(const struct setting *setting, const char *text, void *field);
const char *read_size(const struct setting *setting, const char *text, void *field);
const char *read_seconds(const struct setting *setting, const char *text, void *field);
const char *read_kernel(const struct setting *setting, const char *text, void *field);
const char *read_log_level(const struct setting *setting, const char *text, void *field);
const char *read_file(const struct setting *setting, const char *text, void *field);
const char *read_key(const struct setting *setting, const char *text, void *field);
const char *read_key_file(const struct setting *setting, const char *text, void *field);

/* Its `field` is the whole of struct settings. */
const char *read_origins(const struct setting *setting, const char *text, void *field);
