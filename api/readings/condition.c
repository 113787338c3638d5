#include "api/readings/condition.h"

#include "api/options/names.h"
#include "api/options/quantity.h"
#include "api/readings/items.h"
#include "api/readings/mend.h"
#include "api/readings/suspicions.h"

#include <string.h>

/* Items that are words were taken by the decoder. */
static bool drop_marks(struct call *call, struct recording *recording)
{
    const struct option_list *list = &call->options.missing;
    for (size_t i = 0; i < list->count; i++) {
        struct per_channel item = per_channel_split(list->items[i]);
        double mark;
        if (!quantity_read_number(item.value, &mark))
            continue;
        if (item.name && !items_check_name(call, OPTION_MISSING, item, recording))
            return false;
        for (size_t channel = 0; channel < recording->channel_count; channel++)
            if (items_name_channel(item, recording, channel) &&
                !mend_drop_mark(call, &recording->channels[channel], mark))
                return false;
    }
    return true;
}

static bool is_word(const struct option_list *list, const char *word)
{
    return list->count == 1 && option_same_spelling(list->text, word);
}

static struct per_channel item_of_name(const char *name)
{
    return (struct per_channel){name, strlen(name), NULL};
}

static bool names_counter(const struct option_list *list, const struct recording *recording, size_t channel)
{
    if (is_word(list, "true") || items_name_channel(item_of_name(list->text), recording, channel))
        return true;
    for (size_t i = 0; i < list->count; i++)
        if (items_name_channel(item_of_name(list->items[i]), recording, channel))
            return true;
    return false;
}

static bool check_counter_names(struct call *call, const struct recording *recording)
{
    const struct option_list *list = &call->options.counter;
    for (size_t channel = 0; channel < recording->channel_count; channel++)
        if (is_word(list, "true") || items_name_channel(item_of_name(list->text), recording, channel))
            return true;
    for (size_t i = 0; i < list->count; i++)
        if (!items_check_name(call, OPTION_COUNTER, item_of_name(list->items[i]), recording))
            return false;
    return true;
}

static bool take_rates(struct call *call, struct recording *recording)
{
    const struct options *options = &call->options;
    if (options->counter.count == 0 || is_word(&options->counter, "false"))
        return true;
    if (!check_counter_names(call, recording))
        return false;
    bool is_rate_given = option_given(options, OPTION_SAMPLE_RATE);
    double rate_hz = is_rate_given                   ? options->sample_rate_hz
                     : recording->stated_rate_hz > 0 ? recording->stated_rate_hz
                                                     : 1;
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (!names_counter(&options->counter, recording, i) || channel->missing_count == channel->count)
            continue;
        struct clock *clock = channel->clock;
        if (is_rate_given && recording->clock_count == 1) /* which overrides the stamps */
            channel->clock = NULL;
        bool is_done = mend_count_to_rate(call, channel, 1 / rate_hz);
        channel->clock = clock;
        if (!is_done)
            return false;
    }
    return true;
}

static bool unwrap_angles(struct call *call, struct recording *recording)
{
    const struct option_list *list = &call->options.unwrap;
    for (size_t i = 0; i < list->count && !is_word(list, "none") && !is_word(list, "false"); i++) {
        struct per_channel item = per_channel_split(list->items[i]);
        double turn;
        if (!quantity_read_number(item.value, &turn) || turn <= 0)
            return call_fail_option(call, OPTION_UNWRAP,
                                    "unwrap takes the size of a full turn, such as 360, 6.283185307 or NAME:360; or "
                                    "none. \"%.60s\" is not that.",
                                    list->items[i]);
        if (item.name && !items_check_name(call, OPTION_UNWRAP, item, recording))
            return false;
        for (size_t channel = 0; channel < recording->channel_count; channel++)
            if (items_name_channel(item, recording, channel) && !mend_unwrap(call, &recording->channels[channel], turn))
                return false;
    }
    return true;
}

bool readings_condition(struct call *call, struct recording *recording)
{
    return !recording->channels[0].values || (drop_marks(call, recording) && suspicions_advise(call, recording) &&
                                              take_rates(call, recording) && unwrap_angles(call, recording));
}

const char *readings_needer(const struct options *options)
{
    if (option_given(options, OPTION_MISSING))
        return "missing";
    if (option_given(options, OPTION_COUNTER))
        return "counter";
    return option_given(options, OPTION_UNWRAP) ? "unwrap" : NULL;
}
