/* Encodings, delimited text, and time columns. */
#include "api/decode/csv/csv.h"
#include "api/decode/labelled.h"
#include "tests/fuzz/fuzz.h"

void fuzz(struct table *table)
{
    struct source file = table->source;
    if (!text_decode(table->call->arena, &file, &table->source))
        return;
    assert(text_original_offset(&file, &table->source, source_bytes(&table->source)) <= source_bytes(&file));
    fuzz_check_signal(table, labelled_probe(table->call, &table->source) ? labelled_read(table) : csv_read(table));
}
