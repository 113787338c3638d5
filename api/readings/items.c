#include "api/readings/items.h"

#include "api/advice.h"

#include <stdlib.h>
#include <string.h>

static size_t count_named(struct per_channel item, const struct recording *recording)
{
    size_t count = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        count += per_channel_applies(item, recording->channels[i].name);
    return count;
}

bool items_name_channel(struct per_channel item, const struct recording *recording, size_t channel)
{
    if (per_channel_applies(item, recording->channels[channel].name))
        return true;
    char *end;
    bool is_position = strtoul(item.name, &end, 10) == channel + 1 && end == item.name + item.name_bytes;
    return is_position && count_named(item, recording) == 0;
}

bool items_check_name(struct call *call, enum option_id option, struct per_channel item,
                      const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (items_name_channel(item, recording, i))
            return true;
    /* The channel may only have been left out. */
    if (option_given(&call->options, OPTION_CHANNEL)) {
        call_warn(call, "option_unused", "%s names \"%.*s\", which is not among the channels that were picked.",
                  option_name(option), (int)item.name_bytes, item.name);
        return true;
    }
    return call_fail_option(call, option,
                            "%s names \"%.*s\", and there is no such channel. Give a name, such as \"%.60s\", or a "
                            "position from 1 to %zu.",
                            option_name(option), (int)item.name_bytes, item.name, recording->channels[0].name,
                            recording->channel_count);
}

void items_add(struct buffer *list, const struct recording *recording, size_t channel, const char *value)
{
    const char *name = recording->channels[channel].name;
    buffer_add_text(list, list->length > 0 ? "," : "");
    if (recording->channel_count > 1 || !value) {
        struct per_channel item = {name, strlen(name), NULL};
        bool name_will_do = !strchr(name, ',') && count_named(item, recording) == 1;
        buffer_add_text(list, name_will_do ? name : advice_number((double)channel + 1).text);
        buffer_add_text(list, value ? ":" : "");
    }
    buffer_add_text(list, value ? value : "");
}
