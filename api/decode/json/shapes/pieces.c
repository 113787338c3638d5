#include "api/decode/json/shapes/pieces.h"

#include "api/decode/json/census.h"
#include "api/decode/table/gather.h"

static bool are_same(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool pieces_match(const struct table *table, size_t earlier, size_t first)
{
    if (first - earlier != table->column_count - first)
        return false;
    for (size_t i = 0; i < first - earlier; i++)
        if (!are_same(table->columns[earlier + i]->name, table->columns[first + i]->name))
            return false;
    return true;
}

bool pieces_join(struct table *table, size_t earlier, size_t first)
{
    for (size_t i = 0; i < first - earlier; i++) {
        struct column *piece = table->columns[first + i];
        if (!gather_append(table->columns[earlier + i], piece, (struct row_list){NULL, piece->length}))
            return false;
        column_drop(table, piece);
        arena_free(table->call->arena, piece);
    }
    table->column_count = first;
    return true;
}

static double time_at(const struct column *time, size_t row)
{
    return time->values[row] + column_remainder(time, row);
}

/* Either may run backwards. */
static bool ends_before(const struct column *a, const struct column *b)
{
    return fmax(time_at(a, 0), time_at(a, a->count - 1)) < fmin(time_at(b, 0), time_at(b, b->count - 1));
}

static bool are_apart_in_time(const struct table *table, size_t earlier, size_t first)
{
    for (size_t i = 0; i < first - earlier; i++) {
        const struct column *a = table->columns[earlier + i], *b = table->columns[first + i];
        if (census_is_time_column(a) && a->count && b->count)
            return ends_before(a, b) || ends_before(b, a);
    }
    return false;
}

static size_t start_of_series_before(const struct table *table, size_t first)
{
    size_t start = first;
    while (start > 0 && table->columns[start - 1]->series + 1 == table->series_count)
        start--;
    return start;
}

bool pieces_end_series(struct document *document, size_t first, struct span name, bool is_name_incidental)
{
    struct table *table = document->table;
    size_t earlier = start_of_series_before(table, first);
    if (!table_end_series(table, first, name))
        return false;
    if (earlier == first || !pieces_match(table, earlier, first))
        return true;
    const char *earlier_name = table->columns[earlier]->series_name;
    bool has_same_name = are_same(earlier_name, table->columns[first]->series_name);
    if (!(has_same_name || is_name_incidental) || !are_apart_in_time(table, earlier, first))
        return true;
    if (!has_same_name || !earlier_name)
        document->joined_count++;
    for (size_t i = earlier; i < first && !has_same_name; i++)
        table->columns[i]->series_name = NULL;
    table->series_count--;
    return pieces_join(table, earlier, first);
}
