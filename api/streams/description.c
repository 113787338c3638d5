#include "api/streams/description.h"

#include "api/encode/buffer.h"
#include "api/jansson_arena.h"
#include "api/options/values.h"
#include "api/result.h"

#include <stdio.h>

static const char *const rate_sources[] = {
    [RATE_DEFAULT] = "default", [RATE_OPTION] = "option", [RATE_TIME] = "time", [RATE_HEADER] = "header"};

static json_t *channels_of(const struct recording *layout)
{
    json_t *list = json_array();
    for (size_t i = 0; i < layout->channel_count; i++)
        json_array_append_new(
            list, json_pack("{ss ss*}", "name", layout->channels[i].name, "unit", layout->channels[i].unit));
    return list;
}

static json_t *read_of(const struct read_note *note)
{
    static const char *const roles[] = {[READ_AS_TIME] = "time",
                                        [READ_AS_CHANNEL] = "channel",
                                        [READ_AS_GROUP] = "group",
                                        [READ_AS_SKIPPED] = "skipped"};
    json_t *columns = json_array();
    for (size_t i = 0; i < note->column_count; i++)
        json_array_append_new(
            columns, json_pack("{ss ss}", "name", note->columns[i].name, "role", roles[note->columns[i].role]));
    return json_pack("{ss so}", "format", note->format, "columns", columns);
}

static json_t *chosen_of(const struct choice *choice)
{
    json_t *list = json_array();
    for (; choice; choice = choice->next)
        json_array_append_new(list, json_pack("{ss so so}", "option", option_name(choice->setting.option), "value",
                                              option_setting_as_json(choice->setting), "reason",
                                              jansson_repaired_string(choice->reason)));
    return list;
}

const char *description_text(struct call *call, const struct contents *contents, const struct stream_summary *summary)
{
    const struct stream_request *request = &call->request->stream;
    json_t *object = json_object();
    json_object_set_new(object, "name", json_string(request->name));
    json_object_set_new(object, "n", json_integer((json_int_t)summary->count));
    json_object_set_new(object, "total", json_integer((json_int_t)summary->tally.total));
    json_object_set_new(object, "keep", json_integer((json_int_t)summary->tally.keep));
    json_object_set_new(object, "sample_rate", result_number(summary->sample_rate_hz));
    json_object_set_new(object, "sample_rate_source", json_string(rate_sources[summary->rate_source]));
    json_object_set_new(object, "channels", channels_of(&contents->layout));
    json_object_set_new(object, "read", read_of(&contents->layout.read));
    if (request->token)
        json_object_set_new(object, "token", json_string(request->token));
    if (contents->chosen)
        json_object_set_new(object, "chosen", chosen_of(contents->chosen));
    if (call->warnings)
        json_object_set(object, "warnings", call->warnings);

    struct buffer text = {.arena = call->arena};
    buffer_add_json(&text, object);
    buffer_add_text(&text, "\n");
    return call->arena->refused_bytes ? NULL : buffer_finish(&text);
}

const char *description_brief(const struct call *call, const struct stream_summary *summary, char *text)
{
    snprintf(
        text, DESCRIPTION_BRIEF_BYTES, "{\"name\":\"%s\",\"n\":%zu,\"total\":%zu,\"keep\":%zu,\"sample_rate\":%.17g}\n",
        call->request->stream.name, summary->count, summary->tally.total, summary->tally.keep, summary->sample_rate_hz);
    return text;
}

void description_recall_warnings(struct call *call, const struct contents *contents)
{
    if (contents->warnings)
        call->warnings = json_deep_copy(contents->warnings);
}
