#include "api/decode/long_recording.h"

#include "core/base/common.h"

#include <stdlib.h>

bool long_recording_is_due(const struct call *call, size_t length, size_t channel_count)
{
    return length > SOURCE_HELD_SAMPLES || !excerpt_is_short(call, length * channel_count);
}

size_t long_recording_most_frames(const struct call *call, size_t channel_count)
{
    const struct options *options = &call->options;
    size_t decodable = MAX_DECODED_SAMPLES / channel_count;
    if (option_given(options, OPTION_T_MIN) || option_given(options, OPTION_T_MAX))
        return decodable;
    size_t fewest_channels = options->channel.count ? 1 : channel_count;
    return min_size(decodable, excerpt_limit_of(call->settings).samples / fewest_channels);
}

bool long_recording_refuse_endless(struct call *call, size_t length, size_t channel_count)
{
    bool is_fixed = length > MAX_DECODED_SAMPLES / channel_count;
    struct excerpt_limit limit =
        is_fixed ? (struct excerpt_limit){MAX_DECODED_SAMPLES, "fixed"} : excerpt_limit_of(call->settings);
    call->problem.limit = limit.samples;
    return call_fail(call, PROBLEM_TOO_LARGE,
                     "The file does not state its length, and decodes to at least %zu samples (%zu in each of %zu "
                     "channels). The limit is %zu (%s). Send a shorter recording%s.",
                     length * channel_count, length, channel_count, limit.samples, limit.flag,
                     is_fixed ? "" : ", pick a stretch with t_min and t_max, or raise the limit");
}

static bool find_channel(struct table *table, const char *name, size_t *index)
{
    char *end;
    size_t position = strtoul(name, &end, 10);
    for (*index = 0; *index < table->column_count; ++*index)
        if ((!*end && position == *index + 1) || column_is_loosely_named(table->columns[*index], name))
            return true;
    return call_fail_option(table->call, OPTION_CHANNEL,
                            "There is no channel \"%.60s\". Give a position from 1 to %zu.", name, table->column_count);
}

static bool select_channels(struct table *table, struct excerpt *excerpt)
{
    const struct option_list *asked = &table->call->options.channel;
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i]->read_as = READ_AS_SKIPPED;
    for (size_t i = 0; i < (asked->count ? asked->count : table->column_count); i++) {
        size_t index = i;
        if (asked->count && !find_channel(table, asked->items[i], &index))
            return false;
        if (table->columns[index]->read_as != READ_AS_CHANNEL)
            excerpt->channels[excerpt->channel_count++] = index;
        table->columns[index]->read_as = READ_AS_CHANNEL;
    }
    if (table->call->options.is_complex && excerpt->channel_count != 2)
        return call_fail_option(table->call, OPTION_COMPLEX,
                                "complex=true needs two channels, for the real and imaginary parts, and there are %zu. "
                                "Pick them with channel.",
                                excerpt->channel_count);
    return true;
}

bool long_recording_assemble(struct table *table, struct recording *recording)
{
    struct arena *arena = table->call->arena;
    size_t width = table->column_count;
    *recording = (struct recording){
        .channels = arena_alloc(arena, width, sizeof *recording->channels),
        .pairing = table->call->options.is_complex ? PAIRING_RECTANGULAR : PAIRING_NONE,
        .stated_rate_hz = table->header_rate_hz,
        .read = {table->format, .columns = arena_alloc(arena, width, sizeof(struct read_column)),
                 .column_count = width},
        .excerpt = {table->sample_source, .channels = arena_alloc(arena, width, sizeof(size_t))},
    };
    struct excerpt *excerpt = &recording->excerpt;
    if (!recording->channels || !recording->read.columns || !excerpt->channels || !select_channels(table, excerpt))
        return false;
    for (size_t i = 0; i < width; i++) {
        recording->read.columns[i] =
            (struct read_column){column_name(table, table->columns[i]), table->columns[i]->read_as};
        if (!recording->read.columns[i].name)
            return false;
    }
    recording->channel_count = excerpt->channel_count;
    for (size_t i = 0; i < excerpt->channel_count; i++)
        recording->channels[i] = (struct recorded_channel){.name = recording->read.columns[excerpt->channels[i]].name,
                                                           .count = excerpt->source->length};
    return true;
}
