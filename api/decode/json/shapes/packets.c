/* One series in packets, each with one time for many samples: [{"ts": 1700000000, "samples": […]}, …].
 * The samples are joined, and each is given a time, so that a lost packet is a gap like any other. */
#include "api/decode/json/census.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/shapes/pieces.h"
#include "api/decode/json/shapes/shapes.h"
#include "core/base/common.h"

#include <stdlib.h>

struct packet {
    const struct node *stamp;
    struct cell time;
    size_t length;
};

struct packets {
    struct table *table;
    struct packet *items;
    size_t count;
};

bool packets_probe(struct node *list)
{
    return census_of(list)->holds_packets;
}

static bool refuse_packet(struct node *packet)
{
    return scalar_refuse_row(node_table(packet), node_scan(packet), packet->index,
                             "an object with a time, and the same lists of samples as the first");
}

static bool have_same_length(const struct table *table, size_t first)
{
    for (size_t i = first; i < table->column_count; i++)
        if (table->columns[i]->length != table->columns[first]->length && table->columns[i]->role != ROLE_UNUSED)
            return false;
    return first < table->column_count;
}

static bool read_packets(struct packets *packets, struct node *list)
{
    struct table *table = packets->table;
    const struct node *first_stamp = census_own_time(list->first);
    size_t first = table->column_count, series_before = table->series_count, count = node_length(list, SIZE_MAX);
    if (!(packets->items = arena_alloc(table->call->arena, count, sizeof *packets->items)))
        return false;
    for (struct node *node = list->first; node && packets->count < count; node = node_next(node)) {
        struct node *stamp = first_stamp ? node_counterpart(first_stamp, list->first, node) : NULL;
        struct cell time = scalar_of_node(stamp);
        if (!stamp || time.kind == CELL_WORD || time.kind == CELL_GAP)
            return refuse_packet(node);
        /* The first packet's notes and skipped keys speak for all. */
        for (struct node *member = node->first; member; member = member->next)
            member->is_taken = member == stamp || (packets->count > 0 && member->form == FORM_SCALAR);
        size_t start = table->column_count;
        if (!shapes_read(node))
            return false;
        table->series_count = series_before;
        if (!have_same_length(table, start) || (start > first && !pieces_match(table, first, start)))
            return refuse_packet(node);
        packets->items[packets->count++] = (struct packet){stamp, time, table->columns[start]->length};
        if (start > first && !pieces_join(table, first, start))
            return false;
    }
    for (size_t i = first; i < table->column_count; i++)
        table->columns[i]->series = series_before;
    return packets->count > 1;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double time_between(const struct packet *from, const struct packet *to)
{
    return to->time.value - from->time.value + (to->time.remainder - from->time.remainder);
}

/* The time from one sample to the next, in the stamps' unit: the median, since packets get lost. */
static bool find_step(const struct packets *packets, double *step)
{
    size_t count = packets->count - 1;
    double *steps = arena_alloc(packets->table->call->arena, count, sizeof *steps);
    if (!steps)
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct packet *packet = &packets->items[i];
        steps[i] = fabs(time_between(packet, packet + 1)) / (double)max_size(packet->length, 1);
    }
    qsort(steps, count, sizeof *steps, compare_doubles);
    *step = steps[(count - 1) / 2];
    return true;
}

/* A stamp is often the time of sending, which is late by chance. Packets that follow on within half their length are
 * therefore one even run. */
struct run {
    const struct packet *first, *last;
    size_t length; /* in samples */
};

static struct run run_from(const struct packets *packets, const struct packet *first, double step)
{
    struct run run = {first, first, first->length};
    for (; run.last + 1 < packets->items + packets->count; run.length += (++run.last)->length) {
        double expected = step * (double)run.last->length;
        if (!(fabs(time_between(run.last, run.last + 1) - expected) <= expected / 2))
            break;
    }
    return run;
}

/* The ends of the runs give the step more closely than any two neighbours do. */
static double refine_step(const struct packets *packets, double step)
{
    double time = 0;
    size_t steps = 0;
    for (const struct packet *next = packets->items; next < packets->items + packets->count;) {
        struct run run = run_from(packets, next, step);
        time += time_between(run.first, run.last);
        steps += run.length - run.last->length;
        next = run.last + 1;
    }
    return steps ? time / (double)steps : step;
}

static bool add_times(const struct packets *packets, double step)
{
    struct table *table = packets->table;
    struct column *column = table_add(table, packets->items[0].stamp->key);
    if (!column)
        return false;
    column->role = ROLE_TIME;
    for (const struct packet *next = packets->items; next < packets->items + packets->count;) {
        struct run run = run_from(packets, next, step);
        for (size_t i = 0; i < run.length; i++) {
            struct cell time = run.first->time;
            bool is_time_of_day = time.kind == CELL_CLOCK || time.kind == CELL_MINUTES; /* which has no remainder */
            *(is_time_of_day ? &time.value : &time.remainder) += step * (double)i;
            if (!column_put(table, column, column->length++, time, run.first->stamp->written))
                return false;
        }
        next = run.last + 1;
    }
    return true;
}

bool packets_read(struct node *list)
{
    struct table *table = node_table(list);
    struct packets packets = {.table = table};
    double step;
    if (!read_packets(&packets, list))
        return false;
    call_warn(table->call, "joined_series",
              "The samples of %zu packets were joined, each time being taken as that of its packet's first sample.",
              packets.count);
    return find_step(&packets, &step) && add_times(&packets, refine_step(&packets, step));
}
