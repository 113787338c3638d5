#include "api/streams/append.h"

#include "api/signal/clock/rows.h"
#include "api/tiny.h"
#include "core/base/common.h"

#include <math.h>

#define DEFAULT_KEEP ((size_t)1 << 20)

/* What goes onto each tape. */
struct plan {
    size_t keep, total;
    size_t repeated_count; /* at the post's start: samples that the stream has had already */
    size_t gap_count;      /* NaNs to put before the post */
    bool drops_all_held;   /* the gap is so long that nothing before it would be kept */
    bool in_one_block;
};

static atomic_uint_fast64_t revision_count;
static double calendar_lead_s;

static void read_calendar(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    calendar_lead_s = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec - monotonic_s();
}

double append_arrival_s(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_calendar);
    return calendar_lead_s + monotonic_s();
}

size_t append_count(const struct post *post)
{
    return post->recording.channels[0].count;
}

static size_t longest_count(const struct recording *recording)
{
    size_t count = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        count = max_size(count, recording->channels[i].count);
    return count;
}

/* The default is lowered so that a full stream can still be read whole, and leaves room for another. */
static size_t choose_keep(const struct call *call, const struct contents *contents, const struct post *post)
{
    if (option_given(&call->options, OPTION_KEEP))
        return call->options.keep;
    if (contents->tally.keep)
        return contents->tally.keep;
    size_t readable = call->settings->max_samples / contents->layout.channel_count;
    size_t affordable = store_share_bytes() / 2 / sizeof(double) / contents_tape_count(contents);
    size_t least = call->request->stream.action == STREAM_REPLACE ? longest_count(&post->recording) : 1;
    return max_size(least, min_size(DEFAULT_KEEP, min_size(readable, affordable)));
}

static bool place_by_offset(struct call *call, const struct contents *contents, size_t count, struct plan *plan)
{
    const size_t *upload_count = call->request->stream.upload_count;
    size_t offset = call->options.offset + (upload_count ? *upload_count : 0), total = contents->tally.total;
    bool is_new = contents->tapes[0].count == 0;
    plan->total = max_size(total, offset + count);
    if (is_new || offset == total)
        return true;
    if (offset > total) {
        call_warn(call, "offset_gap", "%zu samples are missing between the stream's %zu and this post's offset.",
                  offset - total, total);
        bool is_placed_by_time = contents->layout.clock_count > 0;
        plan->drops_all_held = !is_placed_by_time && offset - total + count >= plan->keep;
        plan->gap_count = is_placed_by_time || plan->drops_all_held ? 0 : offset - total;
        return true;
    }
    plan->repeated_count = min_size(total - offset, count);
    if (plan->repeated_count < count && contents->layout.clock_count > 1) {
        call_blame_option(call, OPTION_OFFSET);
        return call_fail(call, PROBLEM_STREAM_CONFLICT,
                         "The post overlaps the stream's %zu samples in part, and with several clocks there is no "
                         "telling which readings repeat. Send only the new ones, with offset=%zu.",
                         total, total);
    }
    call_warn(call, "offset_repeat",
              "%zu of this post's samples were dropped as repeats, since the stream has had %zu. If the count has "
              "started again, use PUT.",
              plan->repeated_count, total);
    return true;
}

static bool make_plan(struct call *call, const struct contents *contents, const struct post *post, struct plan *plan)
{
    *plan = (struct plan){.keep = choose_keep(call, contents, post),
                          .total = contents->tally.total + append_count(post),
                          .in_one_block = call->request->stream.action == STREAM_REPLACE};
    if (plan->keep > store_share_bytes() / sizeof(double) / contents_tape_count(contents)) {
        call->problem.limit = store_share_bytes();
        call_blame_option(call, OPTION_KEEP);
        return call_fail(call, PROBLEM_TOO_LARGE,
                         "Streams have %zu KiB together, half of --max-memory, which is too little for %zu samples of "
                         "each channel. Give a keep well under %zu, or raise the budget.",
                         store_share_bytes() / KIB, plan->keep,
                         store_share_bytes() / sizeof(double) / contents_tape_count(contents));
    }
    return !option_given(&call->options, OPTION_OFFSET) || place_by_offset(call, contents, append_count(post), plan);
}

/* Tapes drop their start, which must be the oldest. */
static bool put_oldest_first(struct call *call, struct recording *recording)
{
    for (struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++)
        if (clock_runs_backwards(clock) && !rows_reverse(call, recording, clock))
            return false;
    return true;
}

/* The post's times in the units, and from the origin, of the stream's clock. */
static const double *restate_times(struct call *call, const struct clock *posted, const struct clock *held)
{
    double ratio = clock_seconds(posted, 1) / clock_seconds(held, 1);
    double shift = posted->origin * ratio - held->origin;
    if (held->is_absolute && (ratio != 1 || held->counts_months))
        shift = (posted->origin_epoch_s - held->origin_epoch_s) / clock_seconds(held, 1);
    if (ratio == 1 && shift == 0)
        return posted->times;
    double *times = arena_alloc(call->arena, posted->count, sizeof *times);
    for (size_t row = 0; times && row < posted->count; row++) {
        times[row] = posted->times[row] * ratio + shift;
        if (held->counts_months)
            times[row] = rint(times[row]);
        if (!isfinite(times[row])) {
            call_fail(call, PROBLEM_BAD_TIME, "The post's times are too far from the stream's. Check their unit.");
            return NULL;
        }
    }
    return times;
}

/* Readings that arrive together were taken since the one before, for all we know evenly. */
static const double *stamp_arrival(struct call *call, const struct contents *contents, size_t count, double arrival_s)
{
    const struct tape *held = contents_clock_tape(contents, 0);
    double now = arrival_s - contents->layout.clocks[0].origin, last = held->count ? tape_newest(held) : now;
    double *times = arena_alloc(call->arena, count, sizeof *times);
    for (size_t row = 0; times && row < count; row++)
        times[row] = now - (now - last) * (double)(count - 1 - row) / (double)count;
    return times;
}

/* The new numbers of one tape. */
struct addition {
    const double *values; /* NULL for no readings */
    size_t count;
    struct tape_extension extension;
    size_t keep;
    size_t ordered_count; /* for a clock: what contents.h calls so, afterwards */
    struct tape_excerpt dropped;
};

static bool list_additions(struct call *call, const struct contents *contents, const struct post *post,
                           double arrival_s, struct addition *additions)
{
    const struct recording *layout = &contents->layout;
    struct addition *times = additions + layout->channel_count;
    for (size_t i = 0; i < layout->clock_count; i++) {
        bool is_stamped = contents->timing == TIMED_BY_STAMPS;
        if (is_stamped && !post->clocks[i])
            continue;
        times[i].count = is_stamped ? post->clocks[i]->count : append_count(post);
        times[i].values = is_stamped ? restate_times(call, post->clocks[i], &layout->clocks[i])
                                     : stamp_arrival(call, contents, times[i].count, arrival_s);
        if (!times[i].values)
            return false;
    }
    for (size_t i = 0; i < layout->channel_count; i++) {
        const struct clock *clock = layout->channels[i].clock;
        additions[i].values = post->channels[i] ? post->channels[i]->values : NULL;
        additions[i].count = clock ? times[clock - layout->clocks].count : append_count(post);
    }
    return true;
}

static size_t ordered_count_after(const struct contents *contents, size_t clock, const struct addition *times)
{
    const struct tape *held = contents_clock_tape(contents, clock);
    for (size_t row = times->count; row-- > 1;)
        if (times->values[row] < times->values[row - 1])
            return times->count - row;
    bool goes_back = times->count > 0 && held->count > 0 && times->values[0] < tape_newest(held);
    return times->count + (goes_back ? 0 : contents->ordered_counts[clock]);
}

static bool prepare(struct call *call, const struct tape *tape, const struct plan *plan, struct addition *addition)
{
    size_t skipped_count = max_size(plan->repeated_count, addition->count - min_size(addition->count, plan->keep));
    addition->count -= skipped_count;
    addition->values = addition->values ? addition->values + skipped_count : NULL;
    addition->keep = plan->drops_all_held ? addition->count : plan->keep;
    if (!tape_prepare(tape, plan->gap_count + addition->count, plan->in_one_block, call->arena, &addition->extension))
        return false;
    tape_fill(&addition->extension, NULL, plan->gap_count);
    tape_fill(&addition->extension, addition->values, addition->count);
    return true;
}

static bool prepare_all(struct call *call, struct stream *stream, const struct contents *contents,
                        const struct plan *plan, struct addition *additions)
{
    size_t cost_bytes = sizeof *contents + contents->arena.held_bytes;
    for (size_t i = 0; i < contents_tape_count(contents); i++) {
        if (!prepare(call, &contents->tapes[i], plan, &additions[i]))
            return false;
        cost_bytes += tape_cost_bytes(&contents->tapes[i], &additions[i].extension, additions[i].keep);
    }
    /* An allocation that failed unnoticed would turn the reply into a refusal, of a post that had been taken. */
    return !call->arena->refused_bytes && store_charge(call, stream, cost_bytes);
}

static void commit(struct contents *contents, const struct plan *plan, double arrival_s, struct addition *additions)
{
    struct addition *times = additions + contents->layout.channel_count;
    for (size_t i = 0; i < contents->layout.clock_count; i++)
        times[i].ordered_count = ordered_count_after(contents, i, &times[i]);
    struct stream_tally tally = contents->tally;
    if (contents->tapes[0].count == 0)
        tally = (struct stream_tally){.first_total = plan->total, .first_arrival_s = arrival_s};
    tally.revision = ++revision_count;
    tally.keep = plan->keep;
    tally.total = plan->total;
    tally.last_arrival_s = arrival_s;

    pthread_mutex_lock(&contents->lock);
    for (size_t i = 0; i < contents_tape_count(contents); i++)
        additions[i].dropped = tape_commit(&contents->tapes[i], &additions[i].extension, additions[i].keep);
    for (size_t i = 0; i < contents->layout.clock_count; i++)
        contents->ordered_counts[i] = times[i].ordered_count;
    contents->tally = tally;
    pthread_mutex_unlock(&contents->lock);

    for (size_t i = 0; i < contents_tape_count(contents); i++)
        tape_excerpt_release(&additions[i].dropped);
}

bool append_post(struct call *call, struct stream *stream, struct contents *contents, struct post *post,
                 bool *has_changed)
{
    struct plan plan;
    if (!make_plan(call, contents, post, &plan))
        return false;
    if (plan.repeated_count == append_count(post))
        return true;

    size_t tape_count = contents_tape_count(contents);
    double arrival_s = append_arrival_s();
    bool is_held_as_sent = plan.in_one_block && plan.keep >= longest_count(&post->recording);
    struct addition *additions = arena_alloc_zeroed(call->arena, tape_count, sizeof *additions);
    size_t freed_count = plan.drops_all_held ? contents->tapes[0].count : 0;
    if (!additions || !tiny_check_freeing(call, freed_count) || !call_check_work(call, (double)plan.gap_count) ||
        !(is_held_as_sent || put_oldest_first(call, &post->recording)) ||
        !list_additions(call, contents, post, arrival_s, additions))
        return false;
    if (!prepare_all(call, stream, contents, &plan, additions)) {
        for (size_t i = 0; i < tape_count; i++)
            tape_abandon(&additions[i].extension);
        return false;
    }
    commit(contents, &plan, arrival_s, additions);
    *has_changed = true;
    return true;
}
