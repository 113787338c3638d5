/* The fast path through JSON rows beside the plain reader. */
#include "tests/fuzz/fuzz.h"
#include "tests/support/json_twins.h"

void fuzz(struct table *table)
{
    bool is_read;
    assert(json_twins_agree(table->source, *table->call->settings, &is_read));
}
