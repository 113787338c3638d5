#include "api/options/per_channel.h"

#include <string.h>
#include <strings.h>

struct per_channel per_channel_split(const char *item)
{
    const char *colon = strrchr(item, ':');
    if (!colon || colon == item)
        return (struct per_channel){.value = item};
    return (struct per_channel){item, (size_t)(colon - item), colon + 1};
}

bool per_channel_applies(struct per_channel item, const char *channel_name)
{
    if (!item.name)
        return true;
    if (strncasecmp(channel_name, item.name, item.name_bytes) != 0)
        return false;
    const char *rest = channel_name + item.name_bytes;
    return !*rest || strchr("([{", rest[*rest == ' ']);
}
