#include "api/options/options.h"

#include "api/options/names.h"
#include "api/options/table.h"
#include "api/options/values.h"
#include "core/base/common.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct options defaults[ROUTE_COUNT];

static void read_defaults(void)
{
    for (enum route route = 0; route < ROUTE_COUNT; route++)
        defaults[route] = option_defaults(route);
}

static uint64_t bit_of(enum option_id id)
{
    return (uint64_t)1 << id;
}

/* `id` is what `name` is or may have meant. */
static bool refuse_name(struct call *call, const char *name, enum option_id id)
{
    const char *here = api_route_paths[call->request->route];
    snprintf(call->problem.option, sizeof call->problem.option, "%s", name);
    if (option_applies(id, call->request->route))
        return call_fail(call, PROBLEM_UNKNOWN_OPTION, "%s has no option \"%.60s\". The nearest is %s (%s).", here,
                         name, option_name(id), option_table[id].help);

    char routes[64] = "";
    for (enum route route = 0; route < ROUTE_COUNT; route++) {
        size_t length = strlen(routes);
        if (option_applies(id, route))
            snprintf(routes + length, sizeof routes - length, "%s%s", length ? " and " : "", api_route_paths[route]);
    }
    return call_fail(call, PROBLEM_UNKNOWN_OPTION, "%s has no option \"%.60s\". Leave it out, or use %s on %s.", here,
                     name, option_name(id), routes);
}

static bool claim(struct call *call, enum option_id id, uint64_t *seen)
{
    if (*seen & bit_of(id))
        return call_fail_option(call, id, "%s is given twice. Keep one.", option_name(id));
    *seen |= bit_of(id);
    return true;
}

static bool take_query_pair(struct call *call, const struct api_pair *pair)
{
    bool is_cache_buster = strcmp(pair->name, "_") == 0;
    if (is_cache_buster || (!*pair->name && !pair->value))
        return true;
    enum option_id id = option_find(pair->name);
    if (id == OPTION_COUNT)
        return refuse_name(call, pair->name, option_guess(pair->name, call->request->route).nearest);
    if (!option_applies(id, call->request->route))
        return refuse_name(call, pair->name, id);
    const char *text = pair->value ? pair->value : "";
    if (!*text && option_table[id].type == TYPE_FLAG)
        text = "true";
    return claim(call, id, &call->options.in_query) && option_store_text(call, id, text);
}

/* The weight that an Accept header gives `type` by name, or 0. Earlier entries win ties. */
static double accept_weight(const char *accept, const char *type)
{
    const char *entry = strcasestr(accept, type);
    if (!entry || !strchr(",; ", entry[strlen(type)]))
        return 0;
    const char *quality = strcasestr(entry, "q=");
    double weight = quality && quality < strchrnul(entry, ',') ? strtod(quality + 2, NULL) : 1;
    return weight - 1e-9 * (double)(entry - accept);
}

static enum format accepted_format(const char *accept)
{
    static const char *const types[] = {
        [FORMAT_JSON] = "application/json", [FORMAT_CSV] = "text/csv", [FORMAT_BINARY] = "application/octet-stream"};
    enum format best = FORMAT_JSON;
    double best_weight = 0;
    for (enum format format = 0; format < COUNT_OF(types); format++) {
        double weight = accept_weight(accept, types[format]);
        if (weight > best_weight) {
            best = format;
            best_weight = weight;
        }
    }
    return best;
}

bool options_read_request(struct call *call)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_defaults);

    const struct api_request *request = call->request;
    call->options = defaults[request->route];
    if (request->accept)
        call->options.format = accepted_format(request->accept);
    for (size_t i = 0; i < request->query_count; i++)
        if (!take_query_pair(call, &request->query[i]))
            return false;
    return true;
}

static bool skip_key(struct call *call, const char *key, bool is_scalar)
{
    struct option_guess guess = option_guess(key, call->request->route);
    if (is_scalar && guess.is_near_miss)
        return refuse_name(call, key, guess.nearest);
    if (is_scalar && guess.is_synonym)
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
    if (!claim(call, id, &call->options.named_in_body))
        return false;
    if (json_is_null(value))
        return true;
    if (!option_applies(id, call->request->route))
        return refuse_name(call, key, id);
    if (call->options.in_query & bit_of(id))
        return true;
    call->options.in_body |= bit_of(id);
    return option_store_json(call, id, value);
}

bool options_take_field(struct call *call, const char *name, const char *text)
{
    const json_t *value = *text ? json_string_nocheck(text) : json_null();
    return value && options_take_json(call, name, value);
}
