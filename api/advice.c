#include "api/advice.h"

#include "api/jansson_arena.h"
#include "api/number/number.h"
#include "api/options/table.h"
#include "api/options/values.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX_QUOTED_BYTES 70

/* Fills the array `text` from the arguments after `format`. A macro, since only their own function can reach them. */
#define PRINT_ARGUMENTS(text, format)                                                                                  \
    do {                                                                                                               \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        vsnprintf(text, sizeof(text), format, arguments);                                                              \
        va_end(arguments);                                                                                             \
    } while (0)

static size_t setting_count(const struct advice *advice)
{
    size_t count = 0;
    while (count < MAX_ADVICE_SETTINGS && advice->settings[count].value)
        count++;
    return count;
}

/* Whether the route takes these options, and the request has left them all unset. */
static bool is_open(const struct call *call, const struct advice *advice)
{
    for (size_t i = 0; i < setting_count(advice); i++) {
        enum option_id id = advice->settings[i].option;
        if (option_given(&call->options, id) || !option_applies(id, call->request->route))
            return false;
    }
    return true;
}

static json_t *as_json(const struct advice *advice)
{
    json_t *object = json_object();
    for (size_t i = 0; i < setting_count(advice); i++)
        json_object_set_new(object, option_name(advice->settings[i].option),
                            option_setting_as_json(advice->settings[i]));
    return object;
}

static bool apply(struct call *call, struct option_setting setting)
{
    call->options.source[setting.option] = SOURCE_AUTO;
    return option_store_text(call, setting.option, setting.value);
}

static bool remember(struct call *call, struct option_setting setting, const char *reason, size_t reason_bytes)
{
    struct arena *arena = &call->choices->arena;
    struct choice *choice = arena_alloc(arena, 1, sizeof *choice);
    setting.value = arena_copy_text(arena, setting.value, strlen(setting.value));
    reason = arena_copy_text(arena, reason, reason_bytes);
    if (!choice || !setting.value || !reason) {
        arena_refuse(call->arena, arena->refused_bytes);
        return false;
    }
    struct choice **end = &call->choices->first;
    while (*end && (*end)->setting.option != setting.option)
        end = &(*end)->next;
    *choice = (struct choice){setting, reason, *end ? (*end)->next : NULL};
    *end = choice;
    return true;
}

static bool adopt(struct call *call, const struct advice *advice, const char *reason, size_t reason_bytes)
{
    for (size_t i = 0; i < setting_count(advice); i++)
        if (!remember(call, advice->settings[i], reason, reason_bytes) || !apply(call, advice->settings[i]))
            return false;
    return true;
}

static void add_to_warning(struct call *call, const struct advice *advice)
{
    json_object_set_new(json_array_get(call->warnings, json_array_size(call->warnings) - 1), "try", as_json(advice));
}

static void warn(struct call *call, const char *code, const struct advice *advice, const char *finding)
{
    char remedy[MAX_ADVICE_SETTINGS * 100] = "";
    for (size_t i = 0; i < MAX_ADVICE_SETTINGS && advice->settings[i].value; i++) {
        size_t length = strlen(remedy);
        const struct option_setting *setting = &advice->settings[i];
        bool is_long = strlen(setting->value) > MAX_QUOTED_BYTES;
        snprintf(remedy + length, sizeof remedy - length, "%s%s%s", i ? " and " : "", option_name(setting->option),
                 is_long ? " as in `try`" : "=");
        strncat(remedy, is_long ? "" : setting->value, sizeof remedy - strlen(remedy) - 1);
    }
    call_warn(call, code, "%s Use %s.", finding, remedy);
    add_to_warning(call, advice);
}

bool advice_offer(struct call *call, const char *code, struct advice advice, const char *format, ...)
{
    if (!is_open(call, &advice))
        return false;
    char finding[sizeof call->problem.detail];
    PRINT_ARGUMENTS(finding, format);
    if (call->options.is_auto)
        return adopt(call, &advice, finding, strlen(finding));
    warn(call, code, &advice, finding);
    return false;
}

bool advice_may_choose(const struct call *call, enum option_id option)
{
    return call->options.is_auto && call->options.source[option] <= SOURCE_AUTO;
}

bool advice_offer_longer(struct call *call, const char *code, struct option_setting list, const char *format, ...)
{
    char finding[sizeof call->problem.detail];
    PRINT_ARGUMENTS(finding, format);
    if (advice_may_choose(call, list.option))
        return adopt(call, &ADVICE(list), finding, strlen(finding));
    warn(call, code, &ADVICE(list), finding);
    return false;
}

bool advice_choose(struct call *call, struct advice advice, const char *format, ...)
{
    if (!call->options.is_auto || !is_open(call, &advice))
        return false;
    char reason[sizeof call->problem.detail];
    PRINT_ARGUMENTS(reason, format);
    return adopt(call, &advice, reason, strlen(reason));
}

void advice_add_to_warning(struct call *call, struct advice advice)
{
    if (is_open(call, &advice))
        add_to_warning(call, &advice);
}

bool advice_add_to_problem(struct call *call, struct advice advice)
{
    if (!is_open(call, &advice))
        return false;
    if (call->options.is_auto) {
        const char *detail = call->problem.detail, *stop = strstr(detail, ". ");
        call->starts_again = adopt(call, &advice, detail, stop ? (size_t)(stop + 1 - detail) : strlen(detail));
        return false;
    }
    const char *text = jansson_dump_line(as_json(&advice));
    if (text && strlen(text) < sizeof call->problem.advice)
        memcpy(call->problem.advice, text, strlen(text) + 1);
    return false;
}

bool advice_start_again(struct call *call)
{
    call->starts_again = true;
    return false;
}

bool advice_is_pending(const struct call *call)
{
    for (size_t i = 0; i < json_array_size(call->warnings); i++)
        if (json_object_get(json_array_get(call->warnings, i), "try"))
            return true;
    return false;
}

struct advice_number advice_number(double value)
{
    char text[NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES];
    struct advice_number number = {""};
    memcpy(number.text, text, (size_t)(number_print(text, value, 0) - text));
    return number;
}

bool advice_restore_choices(struct call *call)
{
    for (const struct choice *choice = call->choices->first; choice; choice = choice->next)
        if (!apply(call, choice->setting))
            return false;
    return true;
}

json_t *advice_chosen(const struct call *call)
{
    json_t *list = json_array();
    for (const struct choice *choice = call->choices->first; choice; choice = choice->next) {
        /* An option that stands late in the body overrides what was chosen before it was read. */
        if (call->options.source[choice->setting.option] != SOURCE_AUTO)
            continue;
        json_t *entry = json_object();
        json_object_set_new(entry, "option", json_string(option_name(choice->setting.option)));
        json_object_set_new(entry, "value", option_setting_as_json(choice->setting));
        json_object_set_new(entry, "reason", jansson_repaired_string(choice->reason));
        json_array_append_new(list, entry);
    }
    return list;
}
