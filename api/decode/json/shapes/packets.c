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

static bool refuse_packet(struct node *packet, size_t index)
{
    return scalar_refuse_row(node_table(packet), node_scan(packet), index,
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
            return refuse_packet(node, packets->count);
        /* The first packet's notes and skipped keys speak for all. */
        for (struct node *member = node->first; member; member = member->next)
            member->is_taken = member == stamp || (packets->count > 0 && member->form == FORM_SCALAR);
        size_t start = table->column_count;
        if (!shapes_read(node))
            return false;
        table->series_count = series_before;
        if (!have_same_length(table, start) || (start > first && !pieces_match(table, first, start)))
            return refuse_packet(node, packets->count);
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
        steps[i] = fmin(fabs(time_between(packet, packet + 1)), 0x1p1000) / (double)max_size(packet->length, 1);
    }
    qsort(steps, count, sizeof *steps, compare_doubles);
    *step = steps[(count - 1) / 2];
    return true;
}

/* A stamp is often the time of sending, which is late by chance. Packets that follow on within half their length are
 * therefore one even run, whose step comes from its ends. */
static size_t end_of_run(const struct packets *packets, size_t start, double *step)
{
    const struct packet *items = packets->items;
    size_t last = start, samples = 0;
    for (; last + 1 < packets->count; samples += items[last++].length) {
        double expected = *step * (double)items[last].length;
        if (!(fabs(time_between(&items[last], &items[last + 1]) - expected) <= expected / 2))
            break;
    }
    if (samples > 0 && 2 * (last + 1 - start) > packets->count)
        *step = time_between(&items[start], &items[last]) / (double)samples;
    return last + 1;
}

static bool add_times(const struct packets *packets, double step)
{
    struct table *table = packets->table;
    struct column *column = table_add(table, packets->items[0].stamp->key);
    if (!column)
        return false;
    column->role = ROLE_TIME;
    for (size_t start = 0; start < packets->count;)
        start = end_of_run(packets, start, &step);
    for (size_t start = 0, end; start < packets->count; start = end) {
        double same_step = step;
        end = end_of_run(packets, start, &same_step);
        size_t first_row = column->length;
        for (size_t i = start; i < end; i++)
            column->length += packets->items[i].length;
        for (size_t row = first_row; row < column->length; row++) {
            struct cell time = packets->items[start].time;
            double later = step * (double)(row - first_row);
            *(time.kind == CELL_NUMBER || time.kind == CELL_DATE ? &time.remainder : &time.value) += later;
            if (!column_put(table, column, row, time, packets->items[start].stamp->written))
                return false;
        }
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
    return find_step(&packets, &step) && add_times(&packets, step);
}
