#include "api/streams/settled.h"

#include "api/options/table.h"

#include <string.h>

enum option_scope {
    SCOPE_REQUEST,  /* it is for the request that gives it, and no other */
    SCOPE_DECODING, /* it acts on a body, which a read does not have */
    SCOPE_SAMPLES   /* it acts on the samples, after they are held */
};

/* A common option that is not named here counts as decoding, so that a read refuses it rather than ignore it. */
static enum option_scope scope_of(enum option_id id)
{
    switch (id) {
    case OPTION_KEEP:
    case OPTION_OFFSET:
    case OPTION_AUTO:
    case OPTION_CHANNEL:
    case OPTION_FORMAT:
    case OPTION_DIGITS:
    case OPTION_OUT_DTYPE:
        return SCOPE_REQUEST;
    case OPTION_SAMPLE_RATE:
    case OPTION_GAPS:
    case OPTION_MISSING:
        return SCOPE_SAMPLES;
    default:
        return option_table[id].group == GROUP_COMMON ? SCOPE_DECODING : SCOPE_SAMPLES;
    }
}

static const size_t type_bytes[] = {
    [TYPE_FLAG] = sizeof(bool),     [TYPE_WORD] = sizeof(unsigned),     [TYPE_COUNT] = sizeof(size_t),
    [TYPE_NUMBER] = sizeof(double), [TYPE_TEXT] = sizeof(const char *), [TYPE_LIST] = sizeof(struct option_list)};

static void *field_of(const struct options *options, enum option_id id)
{
    return (char *)options + option_table[id].offset;
}

static void copy_text(struct arena *arena, const char **text)
{
    if (*text)
        *text = arena_copy_text(arena, *text, strlen(*text));
}

static void copy_list(struct arena *arena, struct option_list *list)
{
    const char **items = list->items;
    copy_text(arena, &list->text);
    list->items = arena_alloc(arena, list->count, sizeof *items);
    for (size_t i = 0; list->items && i < list->count; i++) {
        list->items[i] = items[i];
        copy_text(arena, &list->items[i]);
    }
}

void settled_copy(struct arena *arena, const struct options *options, struct options *copy)
{
    *copy = *options;
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (option_given(options, id) && option_table[id].type == TYPE_TEXT)
            copy_text(arena, field_of(copy, id));
        else if (option_given(options, id) && option_table[id].type == TYPE_LIST)
            copy_list(arena, field_of(copy, id));
    }
}

static bool agree(const struct options *a, const struct options *b, enum option_id id)
{
    enum option_type type = option_table[id].type;
    if (type != TYPE_TEXT && type != TYPE_LIST)
        return memcmp(field_of(a, id), field_of(b, id), type_bytes[type]) == 0;
    /* A list starts with its whole text. */
    const char *one = *(const char **)field_of(a, id), *other = *(const char **)field_of(b, id);
    return one && other && strcmp(one, other) == 0;
}

void settled_lend(struct call *call, const struct options *settled, enum option_id id)
{
    const struct route *route = call->request->route;
    if (!option_given(settled, id) || option_given(&call->options, id) || !option_applies(id, route))
        return;
    if (option_table[id].type == TYPE_WORD && !option_word_applies(id, *(unsigned *)field_of(settled, id), route))
        return;
    memcpy(field_of(&call->options, id), field_of(settled, id), type_bytes[option_table[id].type]);
    call->options.source[id] = SOURCE_QUERY;
}

bool settled_check_write(struct call *call, const struct options *settled)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        bool is_checked_with_stated_rate = id == OPTION_SAMPLE_RATE;
        if (scope_of(id) != SCOPE_SAMPLES || is_checked_with_stated_rate || call->options.source[id] <= SOURCE_AUTO ||
            agree(&call->options, settled, id))
            continue;
        call_blame_option(call, id);
        return call_fail(call, PROBLEM_STREAM_CONFLICT,
                         "%s differs from the stream's first post, which settled it. Leave it out, give it when "
                         "reading, or start the stream anew with PUT.",
                         option_name(id));
    }
    return true;
}

bool settled_apply_to_read(struct call *call, const struct options *settled)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (scope_of(id) == SCOPE_SAMPLES)
            settled_lend(call, settled, id);
        else if (scope_of(id) == SCOPE_DECODING && option_given(&call->options, id) &&
                 !(option_given(settled, id) && agree(&call->options, settled, id)))
            return call_fail_option(call, id,
                                    "%s says how to decode a body, and the stream's samples are decoded already. Leave "
                                    "it out here, and give it with the POST or PUT.",
                                    option_name(id));
    }
    return true;
}
