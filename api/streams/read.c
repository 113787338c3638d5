/* A stream's held samples as a recording. */
#include "api/signal/stretch.h"
#include "api/streams/description.h"
#include "api/streams/pick.h"
#include "api/streams/settled.h"
#include "api/streams/store.h"
#include "core/base/common.h"

#include <math.h>

#define RATE_TIDYING 1e-3 /* far more than a stated rate is ever rounded by */

/* A clock is mended before it is cut, by what its rows have in common. This many show that as well as all would. */
#define SPARE_ROWS 16384

/* One read's hold on a stream. It lasts as long as the call's arena, since the recording borrows names and samples. */
struct hold {
    struct contents *contents;
    struct stream_tally tally;
    size_t *sources;               /* for each of the recording's channels, then clocks: the stream's tape */
    struct tape_excerpt *excerpts; /* likewise */
    size_t tape_count;
};

static void let_go(void *object)
{
    struct hold *hold = object;
    for (size_t i = 0; i < hold->tape_count; i++)
        tape_excerpt_release(&hold->excerpts[i]);
    contents_release(hold->contents);
}

static struct hold *take_hold(struct call *call)
{
    struct hold *hold = arena_alloc_zeroed(call->arena, 1, sizeof *hold);
    if (!hold || !arena_borrow(call->arena, hold, 0, let_go))
        return NULL;
    hold->contents = store_find(call);
    if (!hold->contents) {
        store_refuse_missing(call);
        return NULL;
    }
    size_t most_tapes = contents_tape_count(hold->contents);
    hold->sources = arena_alloc(call->arena, most_tapes, sizeof *hold->sources);
    hold->excerpts = arena_alloc_zeroed(call->arena, most_tapes, sizeof *hold->excerpts);
    return hold->sources && hold->excerpts ? hold : NULL;
}

static void recall_decoding(struct call *call, const struct contents *contents)
{
    description_recall_warnings(call, contents);
    for (const struct choice *choice = contents->chosen; choice; choice = choice->next)
        advice_choose(call, ADVICE(choice->setting), "%s", choice->reason);
}

/* Gives the recording the clocks of its channels, in their order. Times of arrival are only for want of a rate. */
static bool add_clocks(struct call *call, struct hold *hold, struct recording *recording)
{
    const struct recording *layout = &hold->contents->layout;
    bool is_overridden = hold->contents->timing == TIMED_BY_ARRIVAL && option_given(&call->options, OPTION_SAMPLE_RATE);
    size_t *sources = hold->sources + recording->channel_count;
    recording->clocks = arena_alloc(call->arena, layout->clock_count, sizeof *recording->clocks);
    recording->clock_count = 0;
    for (size_t i = 0; recording->clocks && i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (!channel->clock || is_overridden) {
            channel->clock = NULL;
            continue;
        }
        size_t source = layout->channel_count + (size_t)(channel->clock - layout->clocks), at = 0;
        while (at < recording->clock_count && sources[at] != source)
            at++;
        if (at == recording->clock_count) {
            sources[recording->clock_count++] = source;
            recording->clocks[at] = *channel->clock;
        }
        channel->clock = &recording->clocks[at];
    }
    hold->tape_count = recording->channel_count + recording->clock_count;
    return recording->clocks;
}

/* How many of an even stream's newest samples cover the last `tail_s` seconds, with some to spare. */
static size_t even_tail_count(const struct call *call, const struct hold *hold, double tail_s)
{
    const struct contents *contents = hold->contents;
    double rate_hz = option_given(&call->options, OPTION_SAMPLE_RATE) ? call->options.sample_rate_hz
                     : contents->timing == TIMED_BY_MEAN_ARRIVAL      ? contents_arrival_rate_hz(&hold->tally)
                                                                      : contents->layout.stated_rate_hz;
    double count = tail_s * (rate_hz > 0 ? rate_hz : 1) * (1 + RATE_TIDYING) + 2;
    return (size_t)fmin(count, (double)contents->tapes[0].count);
}

/* The same for the rows of a clock. All of them, unless the times are in order and are what t_min goes by. */
static size_t stamped_tail_count(const struct call *call, const struct contents *contents, size_t clock, double tail_s)
{
    const struct tape *times = contents_clock_tape(contents, clock);
    if (contents->ordered_counts[clock] < times->count || option_given(&call->options, OPTION_SAMPLE_RATE))
        return times->count;
    double start = tape_newest(times) - tail_s / clock_seconds(&contents->layout.clocks[clock], 1);
    return min_size(2 * tape_count_from(times, start) + SPARE_ROWS, times->count);
}

/* Pins the tapes that the recording needs. If t_min counts back from the end, their earlier part is left out: the
 * stretch is then cut from what remains, just as it would be from the whole. */
static void pin(const struct call *call, struct hold *hold, const struct recording *recording)
{
    struct contents *contents = hold->contents;
    double tail_s = stretch_tail_s(call);
    pthread_mutex_lock(&contents->lock);
    hold->tally = contents->tally;
    for (size_t i = hold->tape_count; i-- > 0;) { /* the clocks first */
        const struct tape *tape = &contents->tapes[hold->sources[i]];
        size_t count = tape->count;
        if (tail_s > 0 && i >= recording->channel_count)
            count = stamped_tail_count(call, contents, hold->sources[i] - contents->layout.channel_count, tail_s);
        else if (tail_s > 0 && recording->clock_count > 0)
            count =
                hold->excerpts[recording->channel_count + (size_t)(recording->channels[i].clock - recording->clocks)]
                    .count;
        else if (tail_s > 0)
            count = even_tail_count(call, hold, tail_s);
        hold->excerpts[i] = tape_pin_newest(tape, count);
    }
    pthread_mutex_unlock(&contents->lock);
}

/* In place if they lie together, as all of a PUT does. */
static bool take_numbers(struct call *call, struct tape_excerpt *excerpt, double **values, size_t *count,
                         bool *is_borrowed)
{
    *count = excerpt->count;
    *values = (double *)tape_excerpt_in_place(excerpt);
    *is_borrowed = *values != NULL;
    if (*is_borrowed)
        return true;
    *values = arena_alloc(call->arena, *count, sizeof **values);
    if (!*values)
        return false;
    tape_excerpt_copy(excerpt, *values);
    tape_excerpt_release(excerpt);
    return true;
}

static size_t count_missing(const double *values, size_t count)
{
    size_t missing_count = 0;
    for (size_t i = 0; i < count; i++)
        missing_count += isnan(values[i]) != 0;
    return missing_count;
}

static bool take_samples(struct call *call, struct hold *hold, struct recording *recording)
{
    double sample_count = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        sample_count += (double)hold->excerpts[i].count;
    if (!call_check_work(call, sample_count))
        return false;
    struct tape_excerpt *excerpt = hold->excerpts;
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        bool may_have_gaps = tape_excerpt_may_have_gaps(excerpt);
        if (!take_numbers(call, excerpt++, &channel->values, &channel->count, &channel->is_borrowed))
            return false;
        channel->missing_count = may_have_gaps ? count_missing(channel->values, channel->count) : 0;
    }
    for (struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++)
        if (!take_numbers(call, excerpt++, &clock->times, &clock->count, &clock->is_borrowed))
            return false;
    return true;
}

/* A sensor may have been silent for so long that none of its readings is left. */
static bool drop_empty_channels(struct call *call, struct recording *recording)
{
    size_t kept_count = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const struct recorded_channel *channel = &recording->channels[i];
        bool is_needed = call->options.channel.count > 0 || recording->pairing || recording->clock_count > 1 ||
                         (kept_count == 0 && i + 1 == recording->channel_count);
        if (channel->missing_count < channel->count)
            recording->channels[kept_count++] = *channel;
        else if (is_needed)
            return call_fail(call, PROBLEM_MISSING_SAMPLE,
                             "Every sample of \"%.63s\" is missing. Post more, or pick others with channel.",
                             channel->name);
        else
            call_warn(call, "ignored_column", "\"%.63s\" was skipped: it is empty.", channel->name);
    }
    recording->channel_count = kept_count;
    return true;
}

static bool add_mean_arrival_clock(struct call *call, const struct hold *hold, struct recording *recording)
{
    double rate_hz = contents_arrival_rate_hz(&hold->tally);
    if (hold->contents->timing != TIMED_BY_MEAN_ARRIVAL || option_given(&call->options, OPTION_SAMPLE_RATE) ||
        rate_hz == 0)
        return true;
    size_t count = recording->channels[0].count;
    struct clock *clock = arena_alloc(call->arena, 1, sizeof *clock);
    double *rows = arena_alloc(call->arena, count, sizeof *rows);
    if (!clock || !rows)
        return false;
    for (size_t row = 0; row < count; row++)
        rows[row] = (double)row;
    *clock = (struct clock){.name = "arrival", .times = rows, .count = count, .scale = {1, rate_hz}};
    recording->clocks = clock;
    recording->clock_count = 1;
    for (size_t i = 0; i < recording->channel_count; i++)
        recording->channels[i].clock = clock;
    call_warn(call, "assumed_rate",
              "The samples came with no times and no rate, so %g Hz is the mean rate at which they arrived. If you "
              "know the rate, give sample_rate.",
              rate_hz);
    return true;
}

struct held_source {
    struct sample_source source;
    const double *channels[];
};

static bool read_frames(void *context, size_t first, size_t count, double *frames)
{
    const struct held_source *held = context;
    size_t width = held->source.channel_count;
    for (size_t i = 0; i < width; i++)
        for (size_t frame = 0; frame < count; frame++)
            frames[frame * width + i] = held->channels[i][first + frame];
    return true;
}

/* A long recording that was PUT is analysed in pieces, under the same limits as if it had been posted. */
static bool offer_in_pieces_if_long(struct call *call, struct recording *recording)
{
    size_t width = recording->channel_count, length = recording->channels[0].count;
    if (recording->clock_count > 0 || !recording->channels[0].is_borrowed || excerpt_is_short(call, width * length))
        return true;
    struct held_source *held = arena_alloc(call->arena, 1, sizeof *held + width * sizeof *held->channels);
    size_t *positions = arena_alloc(call->arena, width, sizeof *positions);
    if (!held || !positions)
        return false;
    held->source =
        (struct sample_source){.channel_count = width, .length = length, .read = read_frames, .context = held};
    recording->excerpt = (struct excerpt){.source = &held->source, .channels = positions, .channel_count = width};
    for (size_t i = 0; i < width; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        positions[i] = i;
        held->channels[i] = channel->values;
        *channel = (struct recorded_channel){.name = channel->name, .unit = channel->unit, .count = length};
    }
    return true;
}

bool streams_read(struct call *call, struct recording *recording)
{
    struct hold *hold = take_hold(call);
    if (!hold || !settled_apply_to_read(call, &hold->contents->options))
        return false;
    recall_decoding(call, hold->contents);
    if (!pick_channels(call, &hold->contents->layout, recording, hold->sources) || !add_clocks(call, hold, recording))
        return false;
    pin(call, hold, recording);
    if (call->request->stream.revision)
        *call->request->stream.revision = hold->tally.revision;
    return take_samples(call, hold, recording) && drop_empty_channels(call, recording) &&
           add_mean_arrival_clock(call, hold, recording) && offer_in_pieces_if_long(call, recording);
}
