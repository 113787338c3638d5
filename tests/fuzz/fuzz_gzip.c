/* gzip: what comes out is within the limit and padded, and any bytes come back as zlib packed them. */
#include "api/decode/bytes.h"
#include "api/decode/gzip.h"
#include "tests/fuzz/fuzz.h"

#include <zlib.h>

static void check_round_trip(struct call *call, struct span plain)
{
    uLongf bytes = compressBound(plain.bytes);
    char *packed = arena_alloc(call->arena, bytes, 1);
    assert(packed && compress2((Bytef *)packed, &bytes, (const Bytef *)plain.start, plain.bytes, 1) == Z_OK);
    struct source inner;
    bool is_read = gzip_decode_content(call, &(struct source){.start = packed, .end = packed + bytes}, &inner);
    assert(is_read ? span_equals(bytes_of(&inner), plain) : plain.bytes > call->settings->max_body_bytes);
}

void fuzz(struct table *table)
{
    struct call *call = table->call;
    struct source inner;
    if (!gzip_probe(call, &table->source))
        check_round_trip(call, bytes_of(&table->source));
    else if (gzip_unwrap(call, &table->source, &inner))
        assert(source_bytes(&inner) <= call->settings->max_body_bytes && inner.end[API_BODY_PADDING_BYTES - 1] == 0);
    else
        assert(call->problem.code != PROBLEM_NONE);
}
