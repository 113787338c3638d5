#include "api/encode/headers.h"

#include "api/advice.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

void headers_add(struct api_reply *reply, const char *name, struct buffer *value)
{
    reply->headers[reply->header_count++] = (struct api_pair){name, buffer_finish(value)};
}

void headers_percent_encode(struct buffer *value, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        char code[sizeof "%FF"];
        snprintf(code, sizeof code, isalnum(*at) || strchr("_-.~", *at) ? "%c" : "%%%02X", *at);
        buffer_add_text(value, code);
    }
}

static void add_warning_codes(struct call *call, struct api_reply *reply)
{
    struct buffer codes = {.arena = call->arena};
    json_t *listed = json_object();
    for (size_t i = 0; i < json_array_size(call->warnings); i++) {
        const char *code = json_string_value(json_object_get(json_array_get(call->warnings, i), "code"));
        if (!code || json_object_get(listed, code))
            continue;
        json_object_set_new(listed, code, json_true());
        buffer_add_text(&codes, codes.length > 0 ? "," : "");
        buffer_add_text(&codes, code);
    }
    headers_add(reply, "X-FFT-Warnings", &codes);
}

/* As a query string, ready to be sent again. */
static void add_choices(struct call *call, struct api_reply *reply)
{
    struct buffer query = {.arena = call->arena};
    for (const struct choice *choice = call->choices->first; choice; choice = choice->next) {
        if (call->options.source[choice->setting.option] != SOURCE_AUTO)
            continue;
        buffer_add_text(&query, query.length > 0 ? "&" : "");
        buffer_add_text(&query, option_name(choice->setting.option));
        buffer_add_text(&query, "=");
        headers_percent_encode(&query, choice->setting.value);
    }
    if (query.length > 0 && query.length <= MAX_HEADER_BYTES)
        headers_add(reply, "X-FFT-Chosen", &query);
}

void headers_add_notes(struct call *call, struct api_reply *reply)
{
    if (call->warnings)
        add_warning_codes(call, reply);
    if (call->options.is_auto)
        add_choices(call, reply);
}
