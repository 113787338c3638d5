/* Cutting an upload that may never end into pieces, each of which can be appended as a post. */
#pragma once

#include "api/call.h"

#define PIECES_MAX_PREAMBLE_BYTES 65536 /* of what is held back before the first samples */

enum piece_kind {
    PIECES_UNKNOWN, /* too little has come to tell */
    PIECES_NONE,    /* a file or document that has to be read whole */
    PIECES_OF_FRAMES,
    PIECES_OF_LINES
};

struct piece_cutter {
    enum piece_kind kind;
    size_t frame_bytes;
};

/* Sets the kind as far as the request's head tells it. False, with the reply set, if its options are bad. */
bool pieces_begin(const struct api_settings *settings, const struct api_request *request, struct piece_cutter *cutter,
                  struct arena *owner, struct api_reply *reply);

/* Sets a kind that is still unknown, if the body's first bytes show it. */
void pieces_recognise(struct piece_cutter *cutter, const char *start, size_t bytes);

/* How many of these bytes make a piece, of whole frames or rows; 0 to wait for more. A line break in a quoted cell
 * ends no row. `is_first` if no piece has been taken yet. */
size_t pieces_cut(const struct piece_cutter *cutter, const char *start, size_t bytes, bool is_first);

/* Whether a piece that was refused may only be a header or a preamble, and so be right once more follows. */
bool pieces_may_be_preamble(const struct piece_cutter *cutter, const char *start, size_t bytes,
                            const struct api_reply *refusal);

/* Whether a piece holds only blank lines and comments. */
bool pieces_is_blank(const struct piece_cutter *cutter, const char *start, size_t bytes);

/* Whether the text is one line with a flat JSON list. Alone it is some samples; among other lines it is a row. */
bool pieces_is_lone_list(const char *start, size_t bytes);

/* Whether the call's body is plain text other than JSON, to which a header line could be added. */
bool pieces_are_rows(const struct call *call);
