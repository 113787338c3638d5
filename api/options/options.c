#include "api/options/options.h"

#include "api/encode/encode.h"
#include "api/options/names.h"
#include "api/options/table.h"
#include "api/options/values.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

static struct options defaults[MAX_ROUTES], stream_defaults;

static void read_defaults(void)
{
    for (size_t i = 0; i < route_count; i++)
        defaults[i] = option_defaults(&routes[i]);
    stream_defaults = option_defaults(&route_stream);
}

/* `id` is what `name` is or may have meant. */
static bool refuse_name(struct call *call, const char *name, enum option_id id)
{
    const char *here = call->request->route->path;
    snprintf(call->problem.option, sizeof call->problem.option, "%s", name);
    if (option_applies(id, call->request->route))
        return call_fail(call, PROBLEM_UNKNOWN_OPTION, "%s has no option \"%.60s\". The nearest is %s (%s).", here,
                         name, option_name(id), option_table[id].help);
    return call_fail(call, PROBLEM_UNKNOWN_OPTION, "%s has no option \"%.60s\". Leave it out, or use %s on %s.", here,
                     name, option_name(id), route_list_taking(option_table[id].group, " and ").text);
}

static bool name_once(struct call *call, enum option_id id, enum option_source source)
{
    if (call->options.named_in[id] >> source & 1)
        return call_fail_option(call, id, "%s is given twice. Keep one.", option_name(id));
    call->options.named_in[id] |= 1 << source;
    return true;
}

static bool take_query_pair(struct call *call, const struct api_pair *pair)
{
    bool is_cache_buster = strcmp(pair->name, "_") == 0;
    if (is_cache_buster || (!*pair->name && !pair->value))
        return true;
    enum option_id id = option_find_among(pair->name, ALL_OPTIONS);
    if (id == OPTION_COUNT)
        return refuse_name(call, pair->name, option_guess(pair->name, call->request->route, ALL_OPTIONS).nearest);
    if (!option_applies(id, call->request->route))
        return refuse_name(call, pair->name, id);
    const char *text = pair->value ? pair->value : "";
    if (!*text && option_table[id].type == TYPE_FLAG)
        text = "true";
    call->options.source[id] = SOURCE_QUERY;
    return name_once(call, id, SOURCE_QUERY) && option_store_text(call, id, text);
}

bool options_read_request(struct call *call)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_defaults);

    const struct api_request *request = call->request;
    call->options = request->route == &route_stream ? stream_defaults : defaults[request->route - routes];
    if (request->accept)
        call->options.format = encode_accepted_format(request->accept);
    for (size_t i = 0; i < request->query_count; i++)
        if (!take_query_pair(call, &request->query[i]))
            return false;
    return true;
}

static bool take_value(struct call *call, const char *key, enum option_id id, const json_t *value,
                       enum option_source source)
{
    if (!name_once(call, id, source))
        return false;
    if (json_is_null(value))
        return true;
    if (!option_applies(id, call->request->route))
        return refuse_name(call, key, id);
    if (call->options.source[id] > source)
        return true;
    call->options.source[id] = source;
    return option_store_json(call, id, value);
}

static bool skip_key(struct call *call, const char *key, bool is_scalar)
{
    const struct route *route = call->request->route;
    enum option_id misplaced = option_find_among(key, ALL_OPTIONS);
    struct option_guess guess = option_guess(key, route, OPTIONS_BESIDE_SAMPLES);
    if (misplaced != OPTION_COUNT && option_applies(misplaced, route))
        call_warn(call, "ignored_key",
                  "\"%.60s\" was skipped. If it means the option %s, put it in the query, or in an \"options\" object.",
                  key, option_name(misplaced));
    else if (is_scalar && guess.is_near_miss)
        return refuse_name(call, key, guess.nearest);
    else if (is_scalar && guess.is_synonym)
        call_warn(call, "ignored_key", "\"%.60s\" was skipped. If it means %s, call it that.", key,
                  option_name(guess.nearest));
    else
        call_warn(call, "ignored_key", "\"%.60s\" is neither samples nor an option, and was skipped.", key);
    return true;
}

bool options_take_json(struct call *call, const char *key, const json_t *value)
{
    enum option_id id = option_find(key);
    if (id == OPTION_COUNT)
        return skip_key(call, key, value && !json_is_array(value) && !json_is_object(value));
    return take_value(call, key, id, value, SOURCE_BODY);
}

bool options_take_member(struct call *call, const char *key, const json_t *value)
{
    const struct route *route = call->request->route;
    enum option_id id = option_find_among(key, ALL_OPTIONS);
    if (id != OPTION_COUNT && option_applies(id, route))
        return take_value(call, key, id, value, SOURCE_OBJECT);

    struct option_guess guess = option_guess(key, route, ALL_OPTIONS);
    if ((guess.is_near_miss || guess.is_synonym) && option_applies(guess.nearest, route))
        call_warn(call, "ignored_key", "\"%.60s\" in \"options\" was skipped. If it means %s, call it that.", key,
                  option_name(guess.nearest));
    else
        call_warn(call, "ignored_key", "\"%.60s\" in \"options\" is no option of %s, and was skipped.", key,
                  route->path);
    return true;
}

bool options_take_field(struct call *call, const char *name, const char *text)
{
    const json_t *value = *text ? json_string_nocheck(text) : json_null();
    enum option_id id = option_find_among(name, ALL_OPTIONS);
    if (id != OPTION_COUNT && option_applies(id, call->request->route))
        return value && take_value(call, name, id, value, SOURCE_BODY);
    return value && options_take_json(call, name, value);
}
