#include "api/api.h"

#include "api/advice.h"
#include "api/decode/decode.h"
#include "api/encode/encode.h"
#include "api/jansson_arena.h"
#include "api/light.h"
#include "api/routes/routes.h"
#include "api/tiny.h"
#include "core/base/common.h"

/* Each attempt but the last sets an option. Real files need two or three at most. */
#define MAX_ATTEMPTS 6

void api_init(void)
{
    jansson_arena_init();
}

/* Records the time since `*lap_start_s`, and passes `succeeded` on. */
static bool lap(bool succeeded, double *lap_start_s, double *duration_s)
{
    double now_s = monotonic_s();
    *duration_s = now_s - *lap_start_s;
    *lap_start_s = now_s;
    return succeeded;
}

static bool read_recording(struct call *call, struct recording *recording)
{
    if (call->request->stream.action == STREAM_READ)
        return streams_read(call, recording);
    return tiny_check_body(call) && decode_recording(call, call->request->route->wants, recording) &&
           tiny_check_recording(call, recording);
}

static bool read_signal(struct call *call, struct signal *signal)
{
    struct recording recording;
    return options_read_request(call) && advice_restore_choices(call) && read_recording(call, &recording) &&
           signal_from_recording(call, &recording, signal);
}

static bool run_stages(struct call *call, struct api_reply *reply)
{
    struct signal signal = {0};
    struct result result = {.fields = json_object()};
    double start_s = monotonic_s();
    return result.fields && lap(read_signal(call, &signal), &start_s, &reply->stage_s[STAGE_DECODE]) &&
           lap(call->request->route->run(call, &signal, &result), &start_s, &reply->stage_s[STAGE_TRANSFORM]) &&
           lap(encode_result(call, &result, reply), &start_s, &reply->stage_s[STAGE_ENCODE]);
}

static bool run(struct call *call, struct api_reply *reply)
{
    enum stream_action action = call->request->stream.action;
    if (action == STREAM_NONE || action == STREAM_READ)
        return run_stages(call, reply);
    double start_s = monotonic_s();
    return lap(options_read_request(call) && advice_restore_choices(call) && streams_act(call, reply), &start_s,
               &reply->stage_s[STAGE_DECODE]);
}

static void hand_over(const struct api_reply *reply, struct arena *work, struct arena *owner)
{
    if (reply->body)
        arena_move(work, owner, (void *)reply->body);
    for (size_t i = 0; i < reply->header_count; i++)
        arena_move(work, owner, (void *)reply->headers[i].value);
}

/* 0 for no cap. */
static size_t cap_bytes(const struct api_request *request)
{
    return request->only_if_tiny ? TINY_MAX_WORK_BYTES : request->only_if_light ? LIGHT_MAX_WORK_BYTES : 0;
}

/* False if the request is to start again, with more choices. */
static bool attempt(const struct api_settings *settings, const struct api_request *request, struct choices *choices,
                    bool is_last, struct arena *owner, struct api_reply *reply)
{
    struct arena work = {.held_bytes = owner->held_bytes, .cap_bytes = cap_bytes(request)};
    struct call call = {
        .settings = settings, .request = request, .arena = &work, .problem = problem_none(), .choices = choices};
    *reply = (struct api_reply){0};

    struct arena *outer = jansson_arena_use(&work);
    bool succeeded = run(&call, reply) && !work.refused_bytes;
    jansson_arena_use(outer);

    size_t refused_bytes = work.refused_bytes;
    if (succeeded)
        hand_over(reply, &work, owner);
    arena_clear(&work);
    if (succeeded)
        return true;
    if (call.starts_again && !refused_bytes && !is_last)
        return false;

    if (call.deferred || (work.cap_bytes && refused_bytes > work.cap_bytes)) {
        *reply = (struct api_reply){.deferred = true};
        return true;
    }
    /* A failed allocation can pass for bad input, so it takes precedence. */
    if (refused_bytes || call.problem.code == PROBLEM_NONE)
        call.problem = problem_out_of_memory(refused_bytes);
    problem_reply(&call.problem, owner, reply);
    return true;
}

void api_handle(const struct api_settings *settings, const struct api_request *request, struct arena *owner,
                struct api_reply *reply)
{
    if (request->only_if_light && request->body_bytes > LIGHT_MAX_BODY_BYTES) {
        *reply = (struct api_reply){.deferred = true};
        return;
    }
    struct choices choices = {0};
    for (int count = 1; !attempt(settings, request, &choices, count == MAX_ATTEMPTS, owner, reply); count++)
        continue;
    arena_clear(&choices.arena);
}
