#include "api/call.h"

#include "api/jansson_arena.h"
#include "api/light.h"
#include "api/tiny.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX_WARNINGS_OF_A_CODE 8

static bool fail(struct call *call, enum problem_code code, const char *format, va_list arguments)
{
    call->problem.code = code;
    vsnprintf(call->problem.detail, sizeof call->problem.detail, format, arguments);
    return false;
}

bool call_fail(struct call *call, enum problem_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail(call, code, format, arguments);
    va_end(arguments);
    return false;
}

void call_blame_option(struct call *call, enum option_id option)
{
    snprintf(call->problem.option, sizeof call->problem.option, "%s", option_name(option));
}

bool call_fail_option(struct call *call, enum option_id option, const char *format, ...)
{
    call_blame_option(call, option);
    va_list arguments;
    va_start(arguments, format);
    fail(call, PROBLEM_BAD_OPTION, format, arguments);
    va_end(arguments);
    return false;
}

static size_t count_warnings(const struct call *call, const char *code)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(call->warnings); i++) {
        const char *other = json_string_value(json_object_get(json_array_get(call->warnings, i), "code"));
        count += other && strcmp(other, code) == 0;
    }
    return count;
}

void call_warn(struct call *call, const char *code, const char *format, ...)
{
    size_t earlier = count_warnings(call, code);
    if (earlier > MAX_WARNINGS_OF_A_CODE)
        return;
    char detail[sizeof call->problem.detail] = "There were more of these, which are not listed.";
    if (earlier < MAX_WARNINGS_OF_A_CODE) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(detail, sizeof detail, format, arguments);
        va_end(arguments);
    }
    json_t *warning = json_object();
    json_object_set_new(warning, "code", json_string(code));
    json_object_set_new(warning, "detail", jansson_repaired_string(detail));
    if (!call->warnings)
        call->warnings = json_array();
    json_array_append_new(call->warnings, warning);
}

bool call_check_samples(struct call *call, size_t count)
{
    size_t limit = call->settings->max_samples;
    if (count <= limit)
        return true;
    call->problem.limit = limit;
    return call_fail(call, PROBLEM_TOO_LARGE,
                     "A request may hold at most %zu samples over all channels (--max-samples), and this one has more. "
                     "Send a shorter stretch, or raise the limit.",
                     limit);
}

bool call_check_work(struct call *call, double points)
{
    if (points > (double)MAX_WORK_POINTS) {
        call->problem.limit = MAX_WORK_POINTS;
        return call_fail(call, PROBLEM_TOO_LARGE,
                         "segments x nfft x channels comes to %.0f, and the fixed limit is %zu. Use a larger hop, less "
                         "overlap, a smaller nfft or fewer channels.",
                         points, MAX_WORK_POINTS);
    }
    call->deferred = (call->request->only_if_tiny && points > TINY_MAX_POINTS) ||
                     (call->request->only_if_light && points > LIGHT_MAX_POINTS);
    return !call->deferred;
}
