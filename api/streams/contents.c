#include "api/streams/contents.h"

#include "api/jansson_arena.h"
#include "api/streams/settled.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The copying below goes on past a failed allocation, which the arena remembers. */
static const char *copy_text(struct arena *arena, const char *text)
{
    return text ? arena_copy_text(arena, text, strlen(text)) : NULL;
}

static const json_t *copy_json(struct arena *arena, const json_t *value)
{
    struct arena *outer = jansson_arena_use(arena);
    const json_t *copy = value ? json_deep_copy(value) : NULL;
    jansson_arena_use(outer);
    return copy;
}

static void copy_note(struct arena *arena, const struct read_note *from, struct read_note *note)
{
    *note = *from;
    note->rate_statement = copy_text(arena, from->rate_statement);
    note->columns = arena_alloc(arena, from->column_count, sizeof *note->columns);
    for (size_t i = 0; note->columns && i < from->column_count; i++)
        note->columns[i] = (struct read_column){copy_text(arena, from->columns[i].name), from->columns[i].role};
}

static void copy_layout(struct arena *arena, const struct recording *from, struct recording *layout)
{
    *layout = (struct recording){.channels = arena_alloc(arena, from->channel_count, sizeof *layout->channels),
                                 .channel_count = from->channel_count,
                                 .clocks = arena_alloc(arena, from->clock_count, sizeof *layout->clocks),
                                 .clock_count = from->clock_count,
                                 .pairing = from->pairing,
                                 .stated_rate_hz = from->stated_rate_hz};
    copy_note(arena, &from->read, &layout->read);
    if (!layout->channels || !layout->clocks)
        return;
    for (size_t i = 0; i < from->clock_count; i++) {
        struct clock *clock = &layout->clocks[i];
        *clock = from->clocks[i];
        clock->name = copy_text(arena, clock->name);
        clock->series_name = copy_text(arena, clock->series_name);
        clock->times = NULL;
        clock->rows = (struct row_locator){0};
    }
    for (size_t i = 0; i < from->channel_count; i++) {
        struct recorded_channel *channel = &layout->channels[i];
        *channel = from->channels[i];
        channel->name = copy_text(arena, channel->name);
        channel->unit = copy_text(arena, channel->unit);
        channel->values = NULL;
        channel->clock = channel->clock ? &layout->clocks[channel->clock - from->clocks] : NULL;
        channel->rows = (struct row_locator){0};
    }
}

static const struct choice *copy_choices(struct arena *arena, const struct choice *from)
{
    struct choice *first = NULL;
    for (struct choice **end = &first; from && (*end = arena_alloc(arena, 1, sizeof **end)); from = from->next) {
        struct option_setting setting = {from->setting.option, copy_text(arena, from->setting.value)};
        **end = (struct choice){.setting = setting, .reason = copy_text(arena, from->reason)};
        end = &(*end)->next;
    }
    return first;
}

struct contents *contents_create(struct call *call, const struct recording *first, enum stream_timing timing)
{
    struct contents *contents = calloc(1, sizeof *contents);
    if (!contents) {
        arena_refuse(call->arena, sizeof *contents);
        return NULL;
    }
    struct arena *arena = &contents->arena;
    contents->references = 1;
    contents->timing = timing;
    pthread_mutex_init(&contents->lock, NULL);
    copy_layout(arena, first, &contents->layout);
    settled_copy(arena, &call->options, &contents->options);
    contents->chosen = copy_choices(arena, call->choices->first);
    contents->warnings = copy_json(arena, call->warnings);
    contents->tapes = arena_alloc_zeroed(arena, contents_tape_count(contents), sizeof *contents->tapes);
    contents->ordered_counts = arena_alloc_zeroed(arena, first->clock_count, sizeof *contents->ordered_counts);
    if (!arena->refused_bytes)
        return contents;
    arena_refuse(call->arena, arena->refused_bytes);
    contents_release(contents);
    return NULL;
}

void contents_release(struct contents *contents)
{
    if (!contents || --contents->references > 0)
        return;
    for (size_t i = 0; contents->tapes && i < contents_tape_count(contents); i++)
        tape_clear(&contents->tapes[i]);
    arena_clear(&contents->arena);
    pthread_mutex_destroy(&contents->lock);
    free(contents);
}

double contents_arrival_rate_hz(const struct stream_tally *tally)
{
    double span_s = tally->last_arrival_s - tally->first_arrival_s;
    return span_s > 0 ? (double)(tally->total - tally->first_total) / span_s : 0;
}

static double mean_rate_hz(const struct contents *contents)
{
    if (contents->timing == TIMED_BY_MEAN_ARRIVAL)
        return contents_arrival_rate_hz(&contents->tally);
    if (contents->layout.clock_count == 0)
        return 0;
    const struct tape *times = contents_clock_tape(contents, 0);
    double span_s = clock_seconds(contents->layout.clocks, fabs(tape_newest(times) - tape_oldest(times)));
    return span_s > 0 ? (double)(times->count - 1) / span_s : 0;
}

struct stream_summary contents_summary(struct contents *contents)
{
    pthread_mutex_lock(&contents->lock);
    struct stream_summary summary = {contents->tapes[0].count, contents->tally, mean_rate_hz(contents), RATE_TIME};
    pthread_mutex_unlock(&contents->lock);

    if (option_given(&contents->options, OPTION_SAMPLE_RATE)) {
        summary.sample_rate_hz = contents->options.sample_rate_hz;
        summary.rate_source = RATE_OPTION;
    } else if (contents->timing == TIMED_BY_COUNT && contents->layout.stated_rate_hz > 0) {
        summary.sample_rate_hz = contents->layout.stated_rate_hz;
        summary.rate_source = RATE_HEADER;
    } else if (!isnormal(summary.sample_rate_hz)) {
        summary.sample_rate_hz = 1;
        summary.rate_source = RATE_DEFAULT;
    }
    return summary;
}
