#include "api/problem.h"

#include "api/jansson_arena.h"
#include "core/base/common.h"
#include "core/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define BUSY_TITLE "Too busy"
#define NO_MEMORY_DETAIL "Other requests hold the memory that this one needs. Try again shortly."

const struct problem_kind problem_kinds[PROBLEM_CODE_COUNT] = {
    [PROBLEM_BAD_JSON] = {"bad_json", 400, "Malformed JSON"},
    [PROBLEM_BAD_TABLE] = {"bad_table", 400, "Unreadable table"},
    [PROBLEM_BAD_AUDIO] = {"bad_audio", 400, "Unreadable audio"},
    [PROBLEM_BAD_REQUEST] = {"bad_request", 400, "Malformed request"},
    [PROBLEM_BAD_OPTION] = {"bad_option", 400, "Bad option"},
    [PROBLEM_UNKNOWN_OPTION] = {"unknown_option", 400, "Unknown option"},
    [PROBLEM_UNAUTHORIZED] = {"unauthorized", 401, "Key needed"},
    [PROBLEM_NOT_FOUND] = {"not_found", 404, "No such route"},
    [PROBLEM_METHOD_NOT_ALLOWED] = {"method_not_allowed", 405, "Wrong method"},
    [PROBLEM_TIMEOUT] = {"timeout", 408, "Request too slow"},
    [PROBLEM_STREAM_CONFLICT] = {"stream_conflict", 409, "Post disagrees with its stream"},
    [PROBLEM_TOO_LARGE] = {"too_large", 413, "Too large"},
    [PROBLEM_UNSUPPORTED_FORMAT] = {"unsupported_format", 415, "Unsupported format"},
    [PROBLEM_NOT_POWER_OF_TWO] = {"not_power_of_two", 422, "Length is not a power of two"},
    [PROBLEM_NO_SAMPLES] = {"no_samples", 422, "No samples"},
    [PROBLEM_BAD_SAMPLE] = {"bad_sample", 422, "Bad sample"},
    [PROBLEM_MISSING_SAMPLE] = {"missing_sample", 422, "Missing sample"},
    [PROBLEM_LENGTH_MISMATCH] = {"length_mismatch", 422, "Lengths differ"},
    [PROBLEM_MANY_CHANNELS] = {"many_channels", 422, "More than one channel"},
    [PROBLEM_ONE_CHANNEL] = {"one_channel", 422, "Only one channel"},
    [PROBLEM_BAD_TIME] = {"bad_time", 422, "Bad timestamps"},
    [PROBLEM_OVERFLOW] = {"overflow", 422, "Result out of range"},
    [PROBLEM_BUSY] = {"busy", 503, BUSY_TITLE},
    [PROBLEM_DRAINING] = {"draining", 503, "Shutting down"},
};

struct problem problem_none(void)
{
    return (struct problem){
        .index = PROBLEM_UNSET, .offset = PROBLEM_UNSET, .line = PROBLEM_UNSET, .limit = PROBLEM_UNSET};
}

void problem_set(struct problem *problem, enum problem_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem->code = code;
    vsnprintf(problem->detail, sizeof problem->detail, format, arguments);
    va_end(arguments);
}

struct problem problem_out_of_memory(size_t needed_bytes)
{
    struct problem problem = problem_none();
    if (needed_bytes <= memory_request_limit_bytes()) {
        problem_set(&problem, PROBLEM_BUSY, NO_MEMORY_DETAIL);
        return problem;
    }
    problem.limit = memory_limit_bytes();
    problem_set(&problem, PROBLEM_TOO_LARGE,
                "This request needs at least %zu MiB, and the server's memory budget (--max-memory) gives one "
                "request %zu MiB. Send "
                "fewer samples, ask for a smaller reply (format=binary, sides=one, max_points), or raise the budget.",
                round_up(needed_bytes, MIB) / MIB, memory_request_limit_bytes() / MIB);
    return problem;
}

static void add_position(json_t *object, const char *name, size_t position)
{
    if (position != PROBLEM_UNSET)
        json_object_set_new(object, name, json_integer((json_int_t)position));
}

static char *problem_text(const struct problem *problem)
{
    const struct problem_kind *kind = &problem_kinds[problem->code];
    json_t *object = json_object();
    json_object_set_new(object, "title", json_string(kind->title));
    json_object_set_new(object, "status", json_integer(kind->status));
    json_object_set_new(object, "code", json_string(kind->name));
    json_object_set_new(object, "detail", jansson_repaired_string(problem->detail));
    if (*problem->option)
        json_object_set_new(object, "option", jansson_repaired_string(problem->option));
    if (*problem->advice)
        json_object_set_new(object, "try", jansson_load_small(problem->advice, strlen(problem->advice)));
    add_position(object, "index", problem->index);
    add_position(object, "offset", problem->offset);
    add_position(object, "line", problem->line);
    add_position(object, "limit", problem->limit);
    return jansson_dump_line(object);
}

void problem_reply(const struct problem *problem, struct arena *owner, struct api_reply *reply)
{
    struct arena work = {0};
    struct arena *outer = jansson_arena_use(&work);
    char *text = problem_text(problem);
    jansson_arena_use(outer);
    if (text)
        arena_move(&work, owner, text);
    arena_clear(&work);

    const struct problem_kind *kind = &problem_kinds[text ? problem->code : PROBLEM_BUSY];
    reply->status = kind->status;
    reply->problem_code = kind->name;
    reply->content_type = "application/problem+json";
    reply->header_count = 0;
    reply->body = text ? text
                       : "{\"title\":\"" BUSY_TITLE "\",\"status\":503,\"code\":\"busy\","
                         "\"detail\":\"" NO_MEMORY_DETAIL "\"}\n";
    reply->body_bytes = strlen(reply->body);
}
