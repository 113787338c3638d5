#include "api/decode/json/rows/rows.h"

#include "api/decode/json/keys.h"
#include "api/decode/json/rows/scalars.h"

#include <stdio.h>

/* A body that is a list, or lines, has no place for options but a row of their own: {"options": {…}}. */
static bool is_options_row(const struct node *list, struct scanner row)
{
    const char *quoted_key = "\"options\"";
    struct span key;
    if (list->parent || *row.at != '{' || strncmp(scanner_pass_space(row.at + 1), quoted_key, strlen(quoted_key)) != 0)
        return false;
    scanner_enter(&row);
    return scanner_next_member(&row, &key) && *row.at == '{' && scanner_skip(&row).bytes && *row.at == '}';
}

static bool take_options_row(struct table *table, struct scanner *row)
{
    struct span key;
    scanner_enter(row);
    return scanner_next_member(row, &key) && keys_take_options_at(table, row) && !scanner_next_member(row, &key);
}

bool rows_read_each(struct node *list, size_t title_rows, size_t first, rows_reader *read, void *context)
{
    struct pattern pattern = {.table = node_table(list)};
    struct scanner rows = node_enter(list);
    for (size_t i = 0; i < title_rows && scanner_next_element(&rows); i++)
        scanner_skip(&rows);
    size_t row = 0;
    for (const char *start = rows.at; scanner_next_element(&rows); start = rows.at) {
        if (is_options_row(list, rows)) {
            if (!take_options_row(pattern.table, &rows))
                return false;
            continue;
        }
        if (!pattern_watch(&pattern, start, row) || !read(context, &pattern, &rows, row))
            return false;
        row++;
        if (!pattern_follow(&pattern, &rows, span_end(list->written), &row))
            return false;
    }
    pattern_free(&pattern);
    table_set_length(pattern.table, first, row);
    list->is_taken = true;
    return node_leave(list, &rows);
}

static bool read_tuple(void *context, struct pattern *pattern, struct scanner *tuple, size_t row)
{
    struct table *table = pattern->table;
    size_t first = *(const size_t *)context;
    struct scanner start = *tuple;
    if (*tuple->at == 'n')
        return scanner_skip(tuple).bytes;
    if (*tuple->at == '[') {
        size_t next = first;
        bool has_more;
        for (scanner_enter(tuple); (has_more = scanner_next_element(tuple)) && next < table->column_count; next++)
            if (!pattern_put(pattern, tuple, table->columns[next], row))
                return false;
        if (!has_more && next == table->column_count)
            return !tuple->fault;
    }
    char expected[48];
    snprintf(expected, sizeof expected, "a list of %zu values", table->column_count - first);
    return scalar_refuse_row(table, start, row, expected);
}

bool rows_read_tuples(struct node *list, size_t title_rows, size_t first)
{
    return rows_read_each(list, title_rows, first, read_tuple, &first);
}
