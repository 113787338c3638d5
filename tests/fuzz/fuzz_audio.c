/* Our walk over audio containers, and our use of libsndfile and libmpg123. */
#include "api/decode/audio/audio.h"
#include "api/decode/audio/container.h"
#include "tests/fuzz/fuzz.h"

/* Parts follow each other with nothing between, and each moves on. */
static void check_parts(struct span file)
{
    while (container_of(file) != CONTAINER_NONE) {
        struct audio_part part = container_first_part(file);
        assert(part.bytes.start == file.start && part.bytes.bytes > 0 && part.bytes.bytes <= file.bytes);
        assert(!part.stream.start ||
               (part.stream.start >= file.start && span_end(part.stream) <= span_end(part.bytes)));
        file = bytes_after(file, part.bytes.bytes);
    }
}

void fuzz(struct table *table)
{
    check_parts(bytes_of(&table->source));
    if (audio_probe(table->call, &table->source))
        fuzz_check_signal(table, audio_read(table));
}
