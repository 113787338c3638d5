/* Objects whose keys are indexes or times: {"0": 1, "1": 2}, {"2024-05-31": {"x": 1}, …}. */
#include "api/decode/json/keys.h"
#include "api/decode/json/rows/records.h"
#include "api/decode/json/rows/scalars.h"

/* Keys are not stored for as long as they count 0, 1, 2, … */
static bool put_key(struct table *table, struct column *keys, size_t row, struct cell key, struct span text)
{
    if (!keys->count && key.kind == CELL_NUMBER && key.value == (double)row)
        return true;
    while (keys->count < row)
        if (!column_put(table, keys, keys->count, (struct cell){CELL_NUMBER, .value = (double)keys->count}, text))
            return false;
    return column_put(table, keys, row, key, text);
}

static bool are_indexes(const struct column *keys, double limit)
{
    for (size_t i = 0; i < keys->count; i++)
        if (!(keys->values[i] >= 0 && keys->values[i] < limit) || keys->values[i] != floor(keys->values[i]))
            return false;
    return column_time_count(keys) == 0;
}

/* Writers that sort keys as text give 0, 1, 10, 11, 2, … Each swap puts one row in its place. */
static bool order_by_index(struct table *table, struct column *keys, size_t first)
{
    for (size_t i = first; i < table->column_count; i++)
        if (table->columns[i]->count && !column_complete(table, table->columns[i]))
            return false;
    for (size_t row = 0; row < keys->count;) {
        size_t home = (size_t)keys->values[row];
        if (home == row) {
            row++;
            continue;
        }
        if (keys->values[home] == (double)home)
            return call_fail(table->call, PROBLEM_BAD_OPTION, "The key \"%zu\" is given twice. Keep one.", home);
        for (size_t i = first; i < table->column_count; i++)
            column_swap_rows(table->columns[i], row, home);
    }
    return true;
}

/* The keys of the object before, if they were kept. */
static const struct column *earlier_keys(const struct table *table, size_t first)
{
    for (size_t i = first; i-- > 0 && table->columns[i]->series == table->series_count;)
        if (table->columns[i]->holds_keys && table->columns[i]->count)
            return table->columns[i];
    return NULL;
}

static bool are_equal(const double *a, const double *b, size_t count)
{
    return a && b ? memcmp(a, b, count * sizeof *a) == 0 : a == b;
}

/* `keys` is column `first`. Objects with the same keys share one column of them, and others are series apart. */
static bool settle_keys(struct table *table, struct column *keys, size_t first)
{
    const struct column *earlier = earlier_keys(table, first);
    if (are_indexes(keys, (double)keys->count)) {
        if (!order_by_index(table, keys, first))
            return false;
        column_drop(table, keys);
    } else if (earlier && earlier->count == keys->count && are_equal(earlier->values, keys->values, keys->count) &&
               are_equal(earlier->remainders, keys->remainders, keys->count)) {
        column_drop(table, keys);
        return true;
    } else if (!are_indexes(keys, CELL_TIMESTAMP_MIN)) {
        keys->role = ROLE_TIME;
    }
    table->series_count += earlier != NULL;
    for (size_t i = first; i < table->column_count; i++)
        table->columns[i]->series = table->series_count;
    return true;
}

bool rows_read_keyed(struct node *object, struct span name, enum column_role role)
{
    struct table *table = node_table(object);
    struct records records = {0};
    struct pattern unused = {.table = table};
    size_t first = table->column_count, row = 0;
    struct column *keys = table_add_as(table, "index", ROLE_SPARE), *values = NULL;
    if (!keys)
        return false;
    keys->holds_keys = true;
    struct scanner members = node_enter(object);
    for (struct span key; scanner_next_member(&members, &key);) {
        struct cell index = scalar_of_key(key);
        if (index.kind == CELL_WORD || index.kind == CELL_GAP) {
            if (!keys_take_at(table, key, &members))
                return false;
            continue;
        }
        if (row == 0 && !scanner_at_container(&members)) {
            if (!(values = table_add(table, name)))
                return false;
            values->role = role;
        }
        bool is_tuple = object->form == FORM_OBJECT; /* a keyed object's form is that only if its values are lists */
        if (!put_key(table, keys, row, index, key) ||
            !(values     ? pattern_put(&unused, &members, values, row)
              : is_tuple ? records_read_list(&records, &unused, &members, row)
                         : records_read_row(&records, &unused, &members, row)))
            return false;
        row++;
    }
    table_set_length(table, first, row);
    object->is_taken = true;
    return node_leave(object, &members) && settle_keys(table, keys, first);
}
