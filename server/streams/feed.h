/* A chunked POST to a stream, appended in pieces as it arrives, so that it may last for days.
 *
 * The connection's I/O thread calls these. It goes on reading while a worker appends, and is suspended only when the
 * worker falls behind. A feed outlives its connection for as long as a piece is being appended. */
#pragma once

#include "api/streams/pieces.h"
#include "server/server.h"

struct feed;

/* NULL, with the exchange's reply set, if the options are bad or there is no place for it. `*has_failed`, unless that
 * is NULL, is set from another thread as soon as a piece is refused. */
struct feed *feed_open(struct exchange *exchange, atomic_bool *has_failed);

/* Judges the body so far. Only call feed_add once it is known to have frames or lines. */
enum piece_kind feed_recognise(struct feed *feed, const char *start, size_t bytes);

/* May suspend the connection. Does nothing once the feed has failed. */
void feed_add(struct feed *feed, const char *bytes, size_t count);

/* Call at the body's end, with the connection suspended. It is resumed once the last piece is appended. */
void feed_finish(struct feed *feed);

/* The refusal, or after feed_finish the stream's description; until then NULL. It lasts as long as the feed, and any
 * thread may ask. */
const struct api_reply *feed_reply(struct feed *feed);

/* `feed` may be NULL. */
void feed_close(struct feed *feed);

size_t feed_count(void);
