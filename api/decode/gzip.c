#include "api/decode/gzip.h"

#include "api/decode/bytes.h"
#include "core/base/common.h"

#define ZLIB_CONST
#include <zlib.h>

#define MAGIC "\x1F\x8B\x08"
#define MIN_FILE_BYTES 20
#define SIZE_FIELD_BYTES 4
#define MAX_RATIO 1032 /* the most that deflate can reach */
#define GZIP_OR_ZLIB_HEADER 32
#define STEP_BYTES GIB /* zlib counts in 32 bits */
#define SCRAP_BYTES (16 * KIB)
#define MAX_LIGHT_INFLATED_BYTES (256 * KIB)

struct inflation {
    size_t bytes;      /* that came out, kept or not */
    const char *fault; /* or NULL */
};

static void *allocate(void *arena, unsigned count, unsigned item_bytes)
{
    return arena_alloc(arena, count, item_bytes);
}

static void release(void *arena, void *block)
{
    arena_free(arena, block);
}

/* A tape's or a shell's. */
static bool is_padding(struct span bytes)
{
    for (size_t i = 0; i < bytes.bytes; i++)
        if (bytes.start[i] && !is_line_end(bytes.start[i]))
            return false;
    return true;
}

/* Keeps the first `capacity` bytes, and counts the others until there are more than `most`. Files joined by cat are one
 * file. */
static struct inflation inflate_all(struct arena *arena, struct span packed, char *out, size_t capacity, size_t most)
{
    struct inflation result = {0};
    z_stream stream = {.zalloc = allocate, .zfree = release, .opaque = arena};
    if (inflateInit2(&stream, MAX_WBITS + GZIP_OR_ZLIB_HEADER) != Z_OK)
        return (struct inflation){.fault = "no memory"};
    char scrap[SCRAP_BYTES];
    for (bool has_ended = false; !has_ended && !result.fault && result.bytes <= most;) {
        bool is_kept = result.bytes < capacity;
        stream.next_in = (const Bytef *)packed.start;
        stream.avail_in = (uInt)min_size(packed.bytes, STEP_BYTES);
        stream.next_out = (Bytef *)(is_kept ? out + result.bytes : scrap);
        uInt room = stream.avail_out = (uInt)(is_kept ? min_size(capacity - result.bytes, STEP_BYTES) : sizeof scrap);
        int status = inflate(&stream, Z_NO_FLUSH);
        result.bytes += room - stream.avail_out;
        packed = span_between((const char *)stream.next_in, span_end(packed));
        if (status == Z_STREAM_END && bytes_match(packed, 0, MAGIC))
            inflateReset(&stream);
        else if (status == Z_STREAM_END && is_padding(packed))
            has_ended = true;
        else if (status == Z_STREAM_END)
            result.fault = "other bytes follow its end";
        else if (status != Z_OK)
            result.fault = stream.msg ? stream.msg : "it is cut short";
    }
    inflateEnd(&stream);
    return result;
}

/* With `dtype`, three bytes could be the start of raw samples, so what follows them has to inflate too. */
bool gzip_probe(const struct call *call, const struct source *bytes)
{
    if (!bytes_match(bytes_of(bytes), 0, MAGIC))
        return false;
    if (!option_given(&call->options, OPTION_DTYPE))
        return true;
    return source_bytes(bytes) >= MIN_FILE_BYTES && !inflate_all(call->arena, bytes_of(bytes), NULL, 0, KIB).fault;
}

/* The last field gives the size, unless the file is damaged, lies, is over 4 GiB or has several members. 0 if it is
 * not to be believed. */
static size_t stated_bytes(struct span packed, size_t most)
{
    if (!bytes_match(packed, 0, MAGIC) || packed.bytes < MIN_FILE_BYTES)
        return 0;
    size_t bytes = bytes_unsigned(packed, packed.bytes - SIZE_FIELD_BYTES, SIZE_FIELD_BYTES, false);
    return bytes <= most && bytes / MAX_RATIO <= packed.bytes ? bytes : 0;
}

static bool refuse_size(struct call *call, size_t packed_bytes)
{
    call->problem.limit = call->settings->max_body_bytes;
    return call_fail(
        call, PROBLEM_TOO_LARGE,
        "The %zu compressed bytes inflate to more than the limit of %zu bytes (--max-body). Send a shorter "
        "stretch, or raise the limit.",
        packed_bytes, call->settings->max_body_bytes);
}

/* Room is taken only for a size that was stated or counted, so that what inflates without end costs no memory. */
bool gzip_unwrap(struct call *call, const struct source *file, struct source *inner)
{
    struct span packed = bytes_of(file);
    size_t limit = call->settings->max_body_bytes;
    size_t most = call->request->only_if_light ? min_size(limit, MAX_LIGHT_INFLATED_BYTES) : limit;
    for (size_t capacity = stated_bytes(packed, most);;) {
        char *block = arena_alloc(call->arena, capacity + API_BODY_PADDING_BYTES, 1);
        if (!block)
            return false;
        struct inflation result = inflate_all(call->arena, packed, block, capacity, most);
        if (result.bytes > most) {
            call->deferred = most < limit;
            return !call->deferred && refuse_size(call, packed.bytes);
        }
        if (result.fault)
            return call_fail(call, PROBLEM_BAD_REQUEST,
                             "The compressed data is damaged (%s). Check it with gzip -t, and send it with curl's "
                             "--data-binary rather than -d.",
                             result.fault);
        if (result.bytes <= capacity) {
            memset(block + result.bytes, 0, API_BODY_PADDING_BYTES);
            *inner = (struct source){block, block + result.bytes, .block = block};
            return true;
        }
        arena_free(call->arena, block);
        capacity = result.bytes;
    }
}

/* RFC 1950: the method, and a check that makes the first two bytes a multiple of 31. */
static bool starts_zlib(struct span bytes)
{
    return (bytes_at(bytes, 0) & 0xF) == Z_DEFLATED && bytes_unsigned(bytes, 0, 2, true) % 31 == 0;
}

bool gzip_decode_content(struct call *call, const struct source *body, struct source *inner)
{
    if (!bytes_match(bytes_of(body), 0, MAGIC) && !starts_zlib(bytes_of(body)))
        return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT,
                         "Content-Encoding says that the body is compressed, but it is not. Compress it with gzip, or "
                         "leave out that header.");
    if (!gzip_unwrap(call, body, inner))
        return false;
    inner->content_type = body->content_type;
    return true;
}
