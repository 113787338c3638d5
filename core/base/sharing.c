#include "core/base/sharing.h"

#include "core/base/common.h"

static _Thread_local struct sharing_crew *own_crew;

void sharing_use_crew(struct sharing_crew *crew)
{
    own_crew = crew;
}

size_t sharing_seat_count(size_t part_count)
{
    if (!own_crew || part_count < 2)
        return 1;
    return min_size(1 + own_crew->idle_count(own_crew), min_size(part_count, SHARING_MAX_SEATS));
}

bool sharing_take_part(struct shared_work *work, size_t seat)
{
    size_t part = work->next_part++;
    if (part >= work->part_count)
        return false;
    struct sharing_crew *crew = own_crew;
    own_crew = NULL;
    work->run_part(work->context, part, seat);
    own_crew = crew;
    return true;
}

void sharing_run(struct shared_work *work)
{
    if (own_crew && work->seat_count > 1 && work->part_count > 1)
        own_crew->run(own_crew, work);
    else
        while (sharing_take_part(work, 0))
            continue;
}

void sharing_run_parts(void (*run_part)(void *context, size_t part, size_t seat), void *context, size_t part_count,
                       bool is_worth_sharing)
{
    size_t seat_count = is_worth_sharing ? sharing_seat_count(part_count) : 1;
    sharing_run(&(struct shared_work){run_part, context, part_count, .seat_count = seat_count});
}
