#include "api/decode/decode.h"

#include "api/decode/assemble.h"
#include "api/decode/formats.h"

bool decode_signal(struct call *call, struct signal *signal)
{
    const struct api_request *request = call->request;
    struct source body = {request->body, request->body + request->body_bytes, request->content_type};
    struct table table = {.call = call, .source = body};
    if (option_given(&call->options, OPTION_DTYPE))
        return raw_read(&table) && assemble_signal(&table, signal);
    if (!text_decode(call->arena, &body, &table.source))
        return false;
    if (request->body_bytes && !json_recognise(&table.source))
        return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT, "Send JSON, or raw bytes with dtype.");
    return (!request->body_bytes || json_read(&table)) && assemble_signal(&table, signal);
}
