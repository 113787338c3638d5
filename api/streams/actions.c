/* The requests that write, describe and delete a stream. */
#include "api/streams/append.h"
#include "api/streams/description.h"
#include "api/tiny.h"

#include <stdio.h>
#include <string.h>

#define STATUS_OK 200
#define STATUS_NO_CONTENT 204

static bool reply_with(const char *description, struct api_reply *reply)
{
    if (!description)
        return false;
    *reply = (struct api_reply){.status = STATUS_OK,
                                .content_type = "application/json",
                                .body = description,
                                .body_bytes = strlen(description)};
    return true;
}

static enum stream_timing timing_of(const struct call *call, const struct post *first)
{
    if (first->recording.clock_count > 0)
        return TIMED_BY_STAMPS;
    bool has_rate = option_given(&call->options, OPTION_SAMPLE_RATE) || first->recording.stated_rate_hz > 0;
    if (has_rate || call->request->stream.action == STREAM_REPLACE)
        return TIMED_BY_COUNT;
    return append_count(first) == 1 ? TIMED_BY_ARRIVAL : TIMED_BY_MEAN_ARRIVAL;
}

static struct contents *start_contents(struct call *call, const struct post *first)
{
    struct recording layout = first->recording;
    enum stream_timing timing = timing_of(call, first);
    double now_s = append_arrival_s();
    struct clock arrival = {
        .name = "arrival", .origin = now_s, .scale = {1, 1}, .is_absolute = true, .origin_epoch_s = now_s};
    if (timing == TIMED_BY_ARRIVAL) {
        layout.clocks = &arrival;
        layout.clock_count = 1;
    }
    struct contents *contents = contents_create(call, &layout, timing);
    for (size_t i = 0; contents && timing == TIMED_BY_ARRIVAL && i < layout.channel_count; i++)
        contents->layout.channels[i].clock = contents->layout.clocks;
    return contents;
}

/* A post that has been taken must not be refused for want of memory, or it would be sent again. */
static bool confirm(struct call *call, struct contents *contents, char *spare_text, struct api_reply *reply)
{
    struct stream_summary summary = contents_summary(contents);
    call->arena->cap_bytes = 0;
    const char *description = description_text(call, contents, &summary);
    call->arena->refused_bytes = 0;
    return reply_with(description ? description : description_brief(call, &summary, spare_text), reply);
}

enum write_outcome {
    WRITE_DONE,
    WRITE_FAILED,
    WRITE_OVERTAKEN /* another request started or replaced the stream while this one was decoded */
};

/* `known` is what the stream held when the write began, or NULL. Decoding comes before the turn to write is taken, so
 * that a large post does not hold up the others. */
static enum write_outcome try_to_write(struct call *call, struct contents *known, struct api_reply *reply)
{
    const struct stream_request *request = &call->request->stream;
    if (!tiny_check_append(call, known))
        return WRITE_FAILED;
    char *spare_text = arena_alloc(call->arena, DESCRIPTION_BRIEF_BYTES, 1);
    struct post post;
    struct stream *stream = spare_text && post_decode(call, known, &post) ? store_take_turn(call) : NULL;
    if (!stream)
        return WRITE_FAILED;
    if (request->action == STREAM_APPEND && store_contents(stream) != known) {
        store_end_turn(stream, false);
        return WRITE_OVERTAKEN;
    }

    struct contents *contents = known ? known : start_contents(call, &post);
    bool has_changed = false;
    bool is_taken = contents && append_post(call, stream, contents, &post, &has_changed);
    if (is_taken)
        confirm(call, contents, spare_text, reply);
    if (is_taken && request->upload_count)
        *request->upload_count += append_count(&post);
    if (!known && is_taken)
        store_set_contents(stream, contents);
    else if (!known)
        contents_release(contents);
    store_end_turn(stream, has_changed);
    return is_taken ? WRITE_DONE : WRITE_FAILED;
}

/* The decoder counted from the start of the piece. */
static void place_in_upload(struct problem *problem, size_t taken_count)
{
    size_t length = strlen(problem->detail);
    snprintf(problem->detail + length, sizeof problem->detail - length,
             " The upload's first %zu samples were taken, and places are counted from there.", taken_count);
    if (problem->index != PROBLEM_UNSET)
        problem->index += taken_count;
    problem->line = problem->offset = PROBLEM_UNSET;
}

static bool write_stream(struct call *call, struct api_reply *reply)
{
    const struct stream_request *request = &call->request->stream;
    const struct call before = *call;
    size_t taken_count = request->upload_count ? *request->upload_count : 0;
    enum write_outcome outcome;
    do {
        *call = before;
        struct contents *known = request->action == STREAM_APPEND ? store_find(call) : NULL;
        if (!known && taken_count > 0)
            return call_fail(call, PROBLEM_NOT_FOUND, "The stream was removed during this upload. Start another.");
        outcome = try_to_write(call, known, reply);
        contents_release(known);
    } while (outcome == WRITE_OVERTAKEN);
    if (outcome == WRITE_FAILED && taken_count > 0)
        place_in_upload(&call->problem, taken_count);
    return outcome == WRITE_DONE;
}

static bool describe(struct call *call, struct api_reply *reply)
{
    struct contents *contents = store_find(call);
    if (!contents)
        return store_refuse_missing(call);
    struct stream_summary summary = contents_summary(contents);
    description_recall_warnings(call, contents);
    const char *description = description_text(call, contents, &summary);
    contents_release(contents);
    return reply_with(description, reply);
}

bool streams_act(struct call *call, struct api_reply *reply)
{
    *reply = (struct api_reply){.status = STATUS_NO_CONTENT};
    switch (call->request->stream.action) {
    case STREAM_CHECK_WATCH:
        return call->options.format == FORMAT_JSON ||
               call_fail_option(call, OPTION_FORMAT,
                                "Events hold JSON. Leave out format, or Accept: text/event-stream.");
    case STREAM_DESCRIBE:
        return describe(call, reply);
    case STREAM_DELETE:
        return store_remove(call) || store_refuse_missing(call);
    default:
        return write_stream(call, reply);
    }
}
