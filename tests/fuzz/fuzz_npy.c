/* The header of a .npy file, and the strides that follow from it. */
#include "api/decode/array/npy.h"
#include "tests/fuzz/fuzz.h"

void fuzz(struct table *table)
{
    if (!npy_probe(table->call, &table->source))
        return;
    bool is_read = npy_read(table);
    for (size_t i = 0; is_read && i < table->column_count; i++) /* no shape gets more numbers than there are bytes */
        assert(table->columns[i]->count * table->column_count <= source_bytes(&table->source));
    fuzz_check_signal(table, is_read);
}
