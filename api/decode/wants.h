/* What a route wants read. This is all that the decoder knows of routes. */
#pragma once

#include <stdbool.h>

/* How delimited text is written. Either is 0 if it is not known. */
struct text_dialect {
    char separator, decimal_mark;
};

/* Zeroed, it asks for samples over time. */
struct decode_wants {
    bool bins;      /* of a transform: they have no time, may be polar, and may stand beside labels of frequency */
    bool is_piece;  /* of a stream, so that an object may be a single reading */
    bool is_lazy;   /* it reads through pieces.h, so that a long recording can stay in its source */
    bool continues; /* a stream that has begun: raw bytes may start like any file, and a channel may have no reading */
    struct text_dialect dialect; /* of the rows that these follow: taken instead of a guess, but not of an option */
};

/* Whether the body starts a stream, so that what is made of it holds for all the rows to come. */
static inline bool wants_first_piece(struct decode_wants wants)
{
    return wants.is_piece && !wants.continues;
}
