#include "core/spectrum/runs.h"

#include "core/base/common.h"
#include "core/base/sharing.h"

#define MIN_RUN_POINTS 32768 /* about 40 µs of work */
#define MAX_RUNS 64          /* enough that threads end at nearly the same time */
#define MAX_OWN_BYTES MIB    /* of all runs together, unless two take more */

static size_t divide_up(size_t total, size_t size)
{
    return (total + size - 1) / size;
}

struct runs runs_of(const struct segmenting *segmenting, size_t own_bytes)
{
    size_t points = segmenting->count * segmenting->axis.nfft;
    if (points < SHARING_MIN_POINTS)
        return (struct runs){1, segmenting->count};
    size_t affordable = max_size(MAX_OWN_BYTES / max_size(own_bytes, 1), 2);
    size_t length = divide_up(segmenting->count, min_size(points / MIN_RUN_POINTS, min_size(affordable, MAX_RUNS)));
    return (struct runs){divide_up(segmenting->count, length), length};
}

struct index_range runs_segments(struct runs runs, size_t run, struct index_range segments)
{
    size_t first = max_size(run * runs.length, segments.first);
    return (struct index_range){first, min_size((run + 1) * runs.length, segments.first + segments.count) - first};
}

size_t runs_stride(size_t count)
{
    return round_up(count, 2 * ARENA_ALIGNMENT / sizeof(double)); /* CPUs fetch lines in pairs */
}

struct seating {
    const struct seated_work *work;
    struct seat seats[SHARING_MAX_SEATS];
    struct pipeline pipelines[SHARING_MAX_SEATS];
};

static void run_in_seat(void *context, size_t part, size_t seat)
{
    const struct seating *seating = context;
    seating->work->run_part(seating->work->context, seating->seats[seat], seating->work->parts.first + part);
}

static bool open_seat(struct seating *seating, size_t index, struct arena *arena)
{
    struct seat *seat = &seating->seats[index];
    *seat = (struct seat){&seating->pipelines[index], arena_alloc(arena, seating->work->spare_count, sizeof(double))};
    return seat->spare && pipeline_open_twin(seat->pipeline, arena, seating->seats[0].pipeline);
}

void runs_share(const struct seated_work *work, struct seat own)
{
    struct seating seating;
    seating.work = work;
    seating.seats[0] = own;
    bool is_worth_it = work->segment_count * own.pipeline->segmenting.axis.nfft >= SHARING_MIN_POINTS;
    size_t wanted = is_worth_it ? sharing_seat_count(work->parts.count) : 1, count = 1;

    struct arena of_helpers = {0}; /* not the request's, which would fail if this did */
    while (count < wanted && open_seat(&seating, count, &of_helpers))
        count++;
    sharing_run(&(struct shared_work){run_in_seat, &seating, work->parts.count, .seat_count = count});
    arena_clear(&of_helpers);
}
