/* The state of one request on its way through decode, transform and encode.
 *
 * A function that takes a call and returns false or NULL has either set `problem` or met a failed allocation, which the
 * arena remembers. Its caller just passes the failure up.
 *
 * During a call jansson allocates from the arena too. Its values need no json_decref, and the results of its setters
 * no check: any failed allocation turns the whole reply into 413 or 503. */
#pragma once

#include "api/api.h"
#include "api/options/options.h"
#include "api/problem.h"

#include <jansson.h>

#define MAX_CHANNELS 1024
#define MAX_JSON_DEPTH 64
#define MAX_WORK_POINTS ((size_t)1 << 28) /* segments x nfft x channels */

struct call {
    const struct api_settings *settings;
    const struct api_request *request;
    struct arena *arena;
    struct options options;
    json_t *warnings;       /* NULL until there is one */
    struct problem problem; /* set its index, offset, line or limit before failing */
    bool deferred;
    struct choices *choices; /* of `auto`; see advice.h */
    bool starts_again;       /* with those choices, instead of failing */
};

/* These set the problem and return false. */
bool call_fail(struct call *call, enum problem_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool call_fail_option(struct call *call, enum option_id option, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Names, in the problem that is about to be reported, the option that would settle it. */
void call_blame_option(struct call *call, enum option_id option);

/* Tells the client what was guessed, filled or dropped. `code` is a constant in snake case.
 * Only the first few warnings with one code are kept. */
void call_warn(struct call *call, const char *code, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Fails with too_large if `count` samples, over all channels, pass --max-samples. */
bool call_check_samples(struct call *call, size_t count);

/* Call before transforming `points` values in all. Fails with too_large beyond MAX_WORK_POINTS, and defers a request
 * that was to be handled only if light. */
bool call_check_work(struct call *call, double points);
