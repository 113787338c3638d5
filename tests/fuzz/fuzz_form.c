/* multipart/form-data: the file must be a piece of the body, and padded if it is a copy. */
#include "api/decode/form.h"
#include "tests/fuzz/fuzz.h"

void fuzz(struct table *table)
{
    struct source body = table->source, file;
    body.content_type = source_bytes(&body) % 2 ? "multipart/form-data; boundary=\"b\"" : NULL;
    if (!form_probe(table->call, &body))
        return;
    if (form_unwrap(table->call, &body, &file))
        assert(memmem(body.start, source_bytes(&body), file.start, source_bytes(&file)) &&
               (!file.block || file.end[API_BODY_PADDING_BYTES - 1] == 0));
    else
        assert(table->call->problem.code != PROBLEM_NONE);
}
