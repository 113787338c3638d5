#include "api/decode/decode.h"

#include "api/decode/array/npy.h"
#include "api/decode/array/raw.h"
#include "api/decode/assemble/assemble.h"
#include "api/decode/formats.h"
#include "api/decode/gzip.h"
#include "api/decode/long_recording.h"
#include "api/decode/workbook/workbook.h"

#define MAX_WRAPPERS 3 /* a compressed file, in a form, that is compressed as a whole */

/* The request's own encodings are the outermost wrappers. */
static const struct input_wrapper *find_wrapper(const struct call *call, const struct source *file, size_t depth)
{
    static const struct input_wrapper content_encoding = {.unwrap = gzip_decode_content};
    return depth < call->request->compression_count ? &content_encoding : formats_find_wrapper(call, file);
}

static bool unwrap(struct call *call, struct source *file)
{
    const struct input_wrapper *wrapper;
    for (size_t depth = 0; (wrapper = find_wrapper(call, file, depth)); depth++) {
        if (depth == MAX_WRAPPERS)
            return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT,
                             "The data is packed more than %d times over. Unpack it first.", MAX_WRAPPERS);
        struct source inner;
        if (!wrapper->unwrap(call, file, &inner))
            return false;
        arena_free(call->arena, file->block);
        *file = inner;
    }
    return true;
}

static void warn_of_unused_options(struct call *call, const struct source *file)
{
    if (call->options.channel_count > 1 && !raw_probe(call, file) && !npy_probe(call, file))
        call_warn(call, "option_unused", "channel_count was ignored: it is for raw bytes, with dtype.");
    if (option_given(&call->options, OPTION_SHEET) && !workbook_probe(call, file))
        call_warn(call, "option_unused", "sheet was ignored: the body is no workbook.");
}

static bool read_columns(struct table *table)
{
    struct call *call = table->call;
    warn_of_unused_options(call, &table->file);
    if (table->wants.continues && raw_probe(call, &table->file)) {
        table->format = "raw";
        return raw_read(table);
    }
    const struct input_format *format = formats_find(call, &table->file, false);
    if (!format) {
        if (!text_decode(call->arena, &table->file, &table->source))
            return false;
        table->is_text = true;
        format = formats_find(call, &table->source, true);
    }
    table->format = format->name;
    return format->read(table);
}

static bool borrows_values(const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].is_borrowed)
            return true;
    return recording->excerpt.source;
}

static bool assemble(struct table *table, struct recording *recording)
{
    return table->sample_source ? long_recording_assemble(table, recording) : assemble_recording(table, recording);
}

bool decode_recording(struct call *call, struct decode_wants wants, struct recording *recording)
{
    const struct api_request *request = call->request;
    struct source file = {request->body, request->body + request->body_bytes, .content_type = request->content_type};
    struct table *table = arena_alloc(call->arena, 1, sizeof *table); /* the recording's locators point to it */
    if (!table || !unwrap(call, &file))
        return false;
    *table = (struct table){.call = call, .wants = wants, .file = file, .source = file};
    if (!read_columns(table) || !assemble(table, recording)) {
        if (call->problem.offset != PROBLEM_UNSET)
            call->problem.offset = table_file_offset(table, call->problem.offset);
        return false;
    }
    recording->text_blocks[0] = borrows_values(recording) ? NULL : file.block;
    recording->text_blocks[1] = table->source.block != file.block ? table->source.block : NULL;
    return true;
}
