#include "api/streams/pick.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOT_FOUND SIZE_MAX

/* "speed" for "Speed (m/s)". */
static bool is_loosely_named(const char *name, const char *asked)
{
    size_t length = strlen(asked);
    if (strncasecmp(name, asked, length) != 0)
        return false;
    const char *rest = name + length;
    return !*rest || strchr("([{", rest[*rest == ' ']);
}

/* As the decoder does: by name, else by position from 1, else by a loose name that only one has. */
static size_t find(const struct recording *layout, const char *asked)
{
    size_t loose = NOT_FOUND, loose_count = 0;
    for (size_t i = 0; i < layout->channel_count; i++) {
        if (strcmp(layout->channels[i].name, asked) == 0)
            return i;
        if (is_loosely_named(layout->channels[i].name, asked) && loose_count++ == 0)
            loose = i;
    }
    char *end;
    size_t position = strtoul(asked, &end, 10);
    if (!*end && position >= 1 && position <= layout->channel_count)
        return position - 1;
    return loose_count == 1 ? loose : NOT_FOUND;
}

static bool refuse(struct call *call, const struct recording *layout, const char *asked)
{
    return call_fail_option(call, OPTION_CHANNEL,
                            "The stream has no channel \"%.60s\". Give a position from 1, or a name from these: %s. A "
                            "column that its first write skipped has to be named there.",
                            asked, pick_list_names(layout).text);
}

struct pick_names pick_list_names(const struct recording *recording)
{
    struct pick_names list = {""};
    for (size_t i = 0, length = 0; i < recording->channel_count && length < sizeof list.text; i++)
        length += (size_t)snprintf(list.text + length, sizeof list.text - length, "%s\"%s\"", i ? ", " : "",
                                   recording->channels[i].name);
    return list;
}

static void add(const struct recording *layout, size_t position, struct recording *recording, size_t *positions)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (positions[i] == position)
            return;
    positions[recording->channel_count] = position;
    recording->channels[recording->channel_count++] = layout->channels[position];
}

bool pick_channels(struct call *call, const struct recording *layout, struct recording *recording, size_t *positions)
{
    struct option_list asked = call->options.channel;
    *recording = *layout;
    recording->channel_count = 0;
    recording->channels = arena_alloc(call->arena, layout->channel_count, sizeof *recording->channels);
    if (!recording->channels)
        return false;

    bool wants_all = asked.count == 0 ||
                     (layout->pairing && (strcmp(asked.text, "1") == 0 || strcmp(asked.text, SAMPLES_NAME) == 0));
    for (size_t i = 0; wants_all && i < layout->channel_count; i++)
        add(layout, i, recording, positions);
    if (wants_all)
        return true;

    recording->pairing = PAIRING_NONE;
    bool is_name_with_commas = asked.count > 1 && find(layout, asked.text) != NOT_FOUND;
    for (size_t i = 0; i < (is_name_with_commas ? 1 : asked.count); i++) {
        const char *name = is_name_with_commas ? asked.text : asked.items[i];
        size_t position = find(layout, name);
        if (position == NOT_FOUND)
            return refuse(call, layout, name);
        add(layout, position, recording, positions);
    }
    return true;
}
