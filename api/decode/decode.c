#include "api/decode/decode.h"

#include "api/decode/assemble/assemble.h"
#include "api/decode/audio/container.h"
#include "api/decode/form.h"
#include "api/decode/formats.h"

static bool read_text(struct table *table)
{
    struct call *call = table->call;
    if (!json_recognise(&table->source))
        return foreign_is_binary(&table->source) ? raw_refuse_untyped(call) : delimited_read(table);
    if (json_read(table))
        return true;
    bool is_binary = call->problem.code == PROBLEM_BAD_JSON && foreign_is_binary(&table->source) &&
                     source_has_type(&table->source, "application/octet-stream");
    if (!is_binary) /* samples whose first byte happens to be a bracket */
        return false;
    call->problem = problem_none();
    return raw_refuse_untyped(call);
}

/* `dtype` says that there is no header, so one that is plainly there is a mistake. */
static bool read_raw(struct table *table)
{
    enum container container = container_of(&table->source);
    if (container != CONTAINER_NONE && container != CONTAINER_MP3)
        return call_fail_option(table->call, OPTION_DTYPE, "The body is an audio file with a header. Leave out dtype.");
    const size_t convincing_bytes = 8;
    struct span text = span_trim(span_between(table->source.start, table->source.end));
    bool is_bracketed = text.bytes > 1 && strchr("[{", *text.start) && span_end(text)[-1] == *text.start + 2;
    if (source_bytes(&table->source) >= convincing_bytes && !foreign_is_binary(&table->source) &&
        (is_bracketed || strspn(text.start, "0123456789+-.,;eE \t\r\n") >= text.bytes))
        call_warn(table->call, "possible_text",
                  "The body looks like text, but dtype made it raw bytes. If it is text, leave out dtype.");
    return raw_read(table);
}

static bool read_table(struct table *table, const struct source *file)
{
    struct call *call = table->call;
    if (!foreign_check_magic(call, file))
        return false;
    if (option_given(&call->options, OPTION_DTYPE))
        return read_raw(table);
    if (call->options.channel_count > 1)
        call_warn(call, "option_unused", "channel_count was ignored: it is for raw bytes, with dtype.");
    if (audio_recognise(file))
        return audio_read(table);
    return text_decode(call->arena, file, &table->source) && read_text(table);
}

bool decode_signal(struct call *call, struct signal *signal)
{
    const struct api_request *request = call->request;
    struct source body = {request->body, request->body + request->body_bytes, request->content_type}, file = body;
    if (form_recognise(&body) && !form_read(call, &body, &file))
        return false;
    struct table table = {.call = call, .source = file};
    if (!read_table(&table, &file) || !assemble_signal(&table, signal)) {
        if (call->problem.offset != PROBLEM_UNSET && table.source.start != file.start)
            call->problem.offset = text_original_offset(&file, &table.source, call->problem.offset);
        return false;
    }
    /* Copies of the text are not needed during the transform. Raw samples may be used where they lie. */
    if (table.source.end != file.end)
        arena_free(call->arena, (char *)table.source.start);
    if (file.start != body.start && !option_given(&call->options, OPTION_DTYPE))
        arena_free(call->arena, (char *)file.start);
    return true;
}
