/* The streams by name, and their share of the memory budget. Every function is thread-safe. */
#pragma once

#include "api/streams/contents.h"

/* A reference to the contents of the call's stream, or NULL if there is none. It counts as a use. */
struct contents *store_find(const struct call *call);

/* Fails with not_found. */
bool store_refuse_missing(struct call *call);

/* Waits for the turn to write the call's stream, which one thread has at a time. Readers do not need it. A name that
 * is not in use is added, with no contents; if that would be one too many, this fails with busy.
 * A tiny request does neither, and is deferred. */
struct stream *store_take_turn(struct call *call);

/* The rest are for the thread whose turn it is. */

/* NULL if there are none. They stay until the turn ends. */
struct contents *store_contents(const struct stream *stream);

/* Takes over a reference to `contents`, which may be NULL, in place of the old ones. */
void store_set_contents(struct stream *stream, struct contents *contents);

/* Sets what the stream is charged. Fails, with too_large or busy, if all would then pass their share. */
bool store_charge(struct call *call, struct stream *stream, size_t bytes);

/* A stream that is left with no contents goes. */
void store_end_turn(struct stream *stream, bool has_changed);

/* Removes the call's stream. False if there was none. */
bool store_remove(const struct call *call);

size_t store_share_bytes(void);
