/* The reply formats. Each is a writer, and a row of the table in encode.c. */
#pragma once

#include "api/call.h"
#include "api/encode/buffer.h"
#include "api/result.h"

struct reply_format {
    const char *content_type;
    /* Writes the body, and sets `out->overflowed` if a value is not finite. */
    void (*write)(struct call *call, const struct result *result, struct buffer *out);
    /* About the most that it writes. Only the result's counts are set. */
    size_t (*expected_bytes)(const struct options *options, const struct result *result);
    /* NULL, or adds headers of its own. It may still warn. */
    void (*add_headers)(struct call *call, const struct result *result, struct api_reply *reply);
    /* NULL, or the most points along the axis that it can show. */
    size_t (*most_points)(const struct options *options);
    bool holds_fields;       /* else the result's fields go in a header */
    const char *accept_type; /* NULL unless Accept may choose it; see encode_accepted_format */
};

void encode_json(struct call *call, const struct result *result, struct buffer *out);
void encode_rows(struct call *call, const struct result *result, struct buffer *out);
void encode_csv(struct call *call, const struct result *result, struct buffer *out);
void encode_binary(struct call *call, const struct result *result, struct buffer *out);

void encode_binary_headers(struct call *call, const struct result *result, struct api_reply *reply);

/* Those for people, in people/. They need the result's `signal`. */
void encode_svg(struct call *call, const struct result *result, struct buffer *out);
void encode_text(struct call *call, const struct result *result, struct buffer *out);
size_t encode_svg_bytes(const struct options *options, const struct result *result);
size_t encode_text_bytes(const struct options *options, const struct result *result);
size_t encode_svg_points(const struct options *options);
