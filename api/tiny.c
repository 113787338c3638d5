#include "api/tiny.h"

#include "api/decode/formats.h"
#include "api/options/table.h"
#include "core/base/common.h"

#include <string.h>

#define MAX_BODY_BYTES (2 * KIB)      /* a hundred samples of 17 digits */
#define MAX_APPENDED_BYTES (16 * KIB) /* raw samples are only converted and copied */
#define MAX_APPENDED_CHANNELS 8
#define MAX_QUERY_PAIRS 6
#define MAX_QUERY_BYTES 96

/* Enough for {"sample_rate":…,"samples":[…]} or {"re":[…],"im":[…]}. Each key is looked up among the options, and more
 * of them could hold lists of options that are tried on every sample. */
#define MAX_STRINGS 2
#define MAX_STRING_BYTES 16

static size_t query_bytes(const struct api_request *request)
{
    size_t bytes = 0;
    for (const struct api_pair *pair = request->query; pair < request->query + request->query_count; pair++)
        bytes += strlen(pair->name) + (pair->value ? strlen(pair->value) : 0);
    return bytes;
}

bool api_may_be_tiny(const struct api_request *request)
{
    bool is_bare_transform = request->stream.action == STREAM_NONE && request->route->option_groups & GROUP_TRANSFORM;
    bool is_append = request->stream.action == STREAM_APPEND;
    bool is_small = request->body_bytes <= (is_append ? MAX_APPENDED_BYTES : MAX_BODY_BYTES);
    return (is_bare_transform || is_append) && is_small && request->query_count <= MAX_QUERY_PAIRS &&
           query_bytes(request) <= MAX_QUERY_BYTES;
}

static const char *find_quote(const char *from, const char *end)
{
    return memchr(from, '"', (size_t)(end - from));
}

/* Without escapes, quotes pair up; and without NULs, the text is not UTF-16. */
static bool is_plain_json(const struct call *call, const struct source *body)
{
    size_t bytes = (size_t)(body->end - body->start), strings = 0;
    if (strcspn(body->start, "\\") != bytes)
        return false;
    for (const char *open = body->start, *close; (open = find_quote(open, body->end)); open = close + 1) {
        close = find_quote(open + 1, body->end);
        if (!close || close - open - 1 > MAX_STRING_BYTES || ++strings > MAX_STRINGS)
            return false;
    }
    return (*body->start == '[' || *body->start == '{') && strcmp(formats_find(call, body, true)->name, "json") == 0;
}

static bool has_cheap_body(const struct call *call)
{
    const struct api_request *request = call->request;
    struct source body = {request->body, request->body + request->body_bytes, .content_type = request->content_type};
    if (request->compression_count || formats_find_wrapper(call, &body))
        return false;
    const struct input_format *of_bytes = formats_find(call, &body, false);
    return of_bytes ? strcmp(of_bytes->name, "raw") == 0 : is_plain_json(call, &body);
}

static bool conditions_samples(const struct options *options)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++)
        if (option_given(options, id) && option_table[id].group == GROUP_SAMPLES)
            return true;
    return false;
}

static bool is_ready_to_transform(const struct call *call, const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].missing_count > 0)
            return false;
    return recording->clock_count == 0 && !conditions_samples(&call->options);
}

static bool only_describes_raw_samples(const struct options *options)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        bool is_cheap = id == OPTION_DTYPE || id == OPTION_SAMPLE_RATE || id == OPTION_CHANNEL_COUNT ||
                        id == OPTION_KEEP || id == OPTION_OFFSET;
        if (option_given(options, id) && !is_cheap)
            return false;
    }
    return option_given(options, OPTION_DTYPE) && options->channel_count <= MAX_APPENDED_CHANNELS;
}

static bool is_cheap_append(const struct call *call, struct contents *contents)
{
    if (!contents || contents->layout.clock_count > 0 || contents->layout.read.column_count > MAX_APPENDED_CHANNELS)
        return false;
    /* A lower one could free any number of blocks. */
    bool changes_keep =
        option_given(&call->options, OPTION_KEEP) && call->options.keep != contents_summary(contents).tally.keep;
    return !changes_keep && only_describes_raw_samples(&call->options) && has_cheap_body(call);
}

bool tiny_check_append(struct call *call, struct contents *contents)
{
    call->deferred = call->request->only_if_tiny && !is_cheap_append(call, contents);
    return !call->deferred;
}

bool tiny_check_freeing(struct call *call, size_t freed_count)
{
    call->deferred = call->request->only_if_tiny && freed_count > TINY_MAX_POINTS;
    return !call->deferred;
}

bool tiny_check_body(struct call *call)
{
    call->deferred = call->request->only_if_tiny && !has_cheap_body(call);
    return !call->deferred;
}

bool tiny_check_recording(struct call *call, const struct recording *recording)
{
    call->deferred = call->request->only_if_tiny && !is_ready_to_transform(call, recording);
    return !call->deferred;
}
