#include "api/streams/match.h"

#include "api/streams/pick.h"
#include "api/streams/settled.h"

#include <math.h>
#include <string.h>

#define SAME_RATE_TOLERANCE 1e-9 /* for 0.1 beside 1/10 */
#define START_ANEW " To start the stream anew, use PUT."

bool match_is_position(const char *name)
{
    return name[strspn(name, "0123456789")] == '\0';
}

bool match_has_no_names(const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!match_is_position(recording->channels[i].name) && strcmp(recording->channels[i].name, SAMPLES_NAME) != 0)
            return false;
    return true;
}

static bool is_same_name(const char *held, const char *posted)
{
    if (match_is_position(held) && strncmp(posted, UNNAMED_PREFIX, strlen(UNNAMED_PREFIX)) == 0)
        posted += strlen(UNNAMED_PREFIX);
    return strcmp(held, posted) == 0;
}

static struct recorded_channel *find_posted(const struct recording *posted, const char *held_name, size_t likely)
{
    for (size_t i = 0; i < posted->channel_count; i++) {
        struct recorded_channel *channel = &posted->channels[(likely + i) % posted->channel_count];
        if (is_same_name(held_name, channel->name))
            return channel;
    }
    return NULL;
}

static bool was_skipped(const struct read_note *note, const char *name)
{
    for (size_t i = 0; i < note->column_count; i++)
        if (note->columns[i].role == READ_AS_SKIPPED &&
            (is_same_name(note->columns[i].name, name) || is_same_name(name, note->columns[i].name)))
            return true;
    return false;
}

static bool refuse_channels(struct call *call, const struct recording *layout, const struct recording *posted)
{
    return call_fail(call, PROBLEM_STREAM_CONFLICT,
                     "The stream holds %s%s, but this post has %s%s. Send the same channels, with null for no reading, "
                     "or pick them with channel." START_ANEW,
                     layout->pairing ? "the complex pair " : "", pick_list_names(layout).text,
                     posted->pairing ? "the complex pair " : "", pick_list_names(posted).text);
}

/* By name; or in order, if one side has no names. A column that one side skipped, as being empty or a count of rows,
 * is no disagreement. Nor is leaving out a series that has a clock of its own. */
static bool match_channels(struct call *call, const struct recording *layout, struct post *post)
{
    const struct recording *posted = &post->recording;
    bool goes_in_order =
        posted->channel_count == layout->channel_count && (match_has_no_names(posted) || match_has_no_names(layout));
    size_t matched_count = 0;
    for (size_t i = 0; i < layout->channel_count; i++) {
        const char *name = layout->channels[i].name;
        post->channels[i] = goes_in_order ? &posted->channels[i] : find_posted(posted, name, i);
        matched_count += post->channels[i] != NULL;
        if (!post->channels[i] && layout->clock_count < 2 && !was_skipped(&posted->read, name))
            return refuse_channels(call, layout, posted);
    }
    size_t stranger_count = posted->channel_count - matched_count;
    for (size_t i = 0; stranger_count > 0 && i < posted->channel_count; i++)
        stranger_count -= was_skipped(&layout->read, posted->channels[i].name);
    if (matched_count == 0 || stranger_count > 0 || posted->pairing != layout->pairing)
        return refuse_channels(call, layout, posted);
    return true;
}

static bool match_units(struct call *call, const struct recording *layout, const struct post *post)
{
    for (size_t i = 0; i < layout->channel_count; i++) {
        const char *held = layout->channels[i].unit, *posted = post->channels[i] ? post->channels[i]->unit : NULL;
        if (held && posted && strcmp(held, posted) != 0)
            return call_fail(
                call, PROBLEM_STREAM_CONFLICT,
                "The stream holds \"%.63s\" in %.30s, but this post has it in %.30s. Convert it." START_ANEW,
                layout->channels[i].name, held, posted);
    }
    return true;
}

static bool match_clocks(struct call *call, const struct contents *contents, struct post *post)
{
    const struct recording *layout = &contents->layout;
    bool is_stamped = contents->timing == TIMED_BY_STAMPS;
    if (is_stamped != (post->recording.clock_count > 0))
        return call_fail(call, PROBLEM_STREAM_CONFLICT, "%s" START_ANEW,
                         is_stamped
                             ? "The stream's readings have times, but this post has none. Send them too."
                             : "The stream's readings came without times, but this post has them. Leave them out.");
    for (size_t i = 0; is_stamped && i < layout->channel_count; i++) {
        if (!post->channels[i])
            continue;
        const struct clock *held = layout->channels[i].clock;
        struct clock *posted = post->channels[i]->clock, **match = &post->clocks[held - layout->clocks];
        if (*match && *match != posted)
            return call_fail(call, PROBLEM_STREAM_CONFLICT,
                             "\"%.63s\" shares its times with other channels of the stream, but not in this post. Send "
                             "one row for each time." START_ANEW,
                             layout->channels[i].name);
        if (posted->is_absolute != held->is_absolute)
            return call_fail(call, PROBLEM_STREAM_CONFLICT,
                             "The stream's times %s dates, but those of this post %s. Write all alike, with the same "
                             "time_unit or date_order." START_ANEW,
                             held->is_absolute ? "are" : "are not", held->is_absolute ? "are not" : "are");
        *match = posted;
    }
    return true;
}

static double stated_rate_hz(const struct options *options, const struct recording *recording)
{
    return option_given(options, OPTION_SAMPLE_RATE) ? options->sample_rate_hz : recording->stated_rate_hz;
}

static bool match_rate(struct call *call, const struct contents *contents, const struct recording *posted)
{
    double held_hz = stated_rate_hz(&contents->options, &contents->layout);
    double posted_hz = stated_rate_hz(&call->options, posted);
    if (posted_hz == 0 || fabs(posted_hz - held_hz) <= SAME_RATE_TOLERANCE * held_hz)
        return true;
    call_blame_option(call, OPTION_SAMPLE_RATE);
    if (held_hz == 0)
        return call_fail(call, PROBLEM_STREAM_CONFLICT,
                         "The stream began with no stated rate, but this post states %.9g Hz. Leave that out, and give "
                         "sample_rate when reading." START_ANEW,
                         posted_hz);
    return call_fail(
        call, PROBLEM_STREAM_CONFLICT,
        "The stream's rate is %.9g Hz, but this post's is %.9g Hz. Send samples at the stream's rate." START_ANEW,
        held_hz, posted_hz);
}

static bool make_lists(struct call *call, const struct recording *layout, struct post *post)
{
    post->channels = arena_alloc(call->arena, layout->channel_count, sizeof(struct recorded_channel *));
    post->clocks = arena_alloc_zeroed(call->arena, layout->clock_count + 1, sizeof(struct clock *));
    return post->channels && post->clocks;
}

bool match_post(struct call *call, const struct contents *contents, struct post *post)
{
    const struct recording *layout = &contents->layout;
    return make_lists(call, layout, post) && match_channels(call, layout, post) && match_units(call, layout, post) &&
           match_clocks(call, contents, post) && match_rate(call, contents, &post->recording) &&
           settled_check_write(call, &contents->options);
}

bool match_itself(struct call *call, struct post *post)
{
    struct recording *recording = &post->recording;
    if (!make_lists(call, recording, post))
        return false;
    for (size_t i = 0; i < recording->channel_count; i++)
        post->channels[i] = &recording->channels[i];
    for (size_t i = 0; i < recording->clock_count; i++)
        post->clocks[i] = &recording->clocks[i];
    return true;
}

bool match_skips_channel(const struct contents *contents, const struct post *post)
{
    for (size_t i = 0; i < contents->layout.channel_count; i++)
        if (!post->channels[i] && was_skipped(&post->recording.read, contents->layout.channels[i].name))
            return true;
    return false;
}
