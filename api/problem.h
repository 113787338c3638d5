/* Errors, as RFC 9457 problem replies. */
#pragma once

#include "api/api.h"

#include <stdint.h>

enum problem_code {
    PROBLEM_NONE,
    PROBLEM_BAD_JSON,
    PROBLEM_BAD_TABLE,
    PROBLEM_BAD_AUDIO,
    PROBLEM_BAD_REQUEST,
    PROBLEM_BAD_OPTION,
    PROBLEM_UNKNOWN_OPTION,
    PROBLEM_UNAUTHORIZED,
    PROBLEM_NOT_FOUND,
    PROBLEM_METHOD_NOT_ALLOWED,
    PROBLEM_TIMEOUT,
    PROBLEM_STREAM_CONFLICT,
    PROBLEM_TOO_LARGE,
    PROBLEM_UNSUPPORTED_FORMAT,
    PROBLEM_NOT_POWER_OF_TWO,
    PROBLEM_NO_SAMPLES,
    PROBLEM_BAD_SAMPLE,
    PROBLEM_MISSING_SAMPLE,
    PROBLEM_LENGTH_MISMATCH,
    PROBLEM_MANY_CHANNELS,
    PROBLEM_ONE_CHANNEL,
    PROBLEM_BAD_TIME,
    PROBLEM_OVERFLOW,
    PROBLEM_BUSY,
    PROBLEM_DRAINING,
    PROBLEM_CODE_COUNT
};

struct problem_kind {
    const char *name;
    unsigned status;
    const char *title;
};

extern const struct problem_kind problem_kinds[PROBLEM_CODE_COUNT];

#define PROBLEM_UNSET SIZE_MAX

struct problem {
    enum problem_code code;
    char detail[768]; /* the cause and the way out; any bytes will do, since they are made valid UTF-8 later */
    char option[64];  /* or empty */
    char advice[512]; /* `try`, as JSON; or empty */
    size_t index;     /* of the sample, from 0; this and those below may be PROBLEM_UNSET */
    size_t offset;    /* in bytes */
    size_t line;      /* from 1 */
    size_t limit;
};

/* No problem, and no position. */
struct problem problem_none(void);

/* Sets the code and detail, and leaves the position as it is. */
void problem_set(struct problem *problem, enum problem_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* After a failed allocation: too_large if `needed_bytes` can never fit the memory budget, else busy. */
struct problem problem_out_of_memory(size_t needed_bytes);

/* Fills `reply`, with its body in `owner`. With no memory for that, it is a constant 503. */
void problem_reply(const struct problem *problem, struct arena *owner, struct api_reply *reply);
