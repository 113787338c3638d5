/* Our walk over audio containers, and our use of libsndfile. */
#include "api/decode/audio/audio.h"
#include "api/decode/audio/container.h"
#include "tests/fuzz/fuzz.h"

void fuzz(struct table *table)
{
    if (!audio_probe(table->call, &table->source))
        return;
    /* What is incomplete however much was decoded is so with nothing decoded. */
    assert(!container_is_incomplete(&table->source, SIZE_MAX) || container_is_incomplete(&table->source, 0));
    fuzz_check_signal(table, audio_read(table));
}
