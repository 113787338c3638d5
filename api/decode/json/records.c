#include "api/decode/json/records.h"

#include "api/decode/json/lists.h"
#include "core/base/common.h"

#include <stdio.h>

#define MAX_VECTOR_LENGTH 16 /* a longer list inside a row is a batch of samples, not one reading of many axes */

/* A key of the rows, or of an object or list inside them. */
struct field {
    struct span key; /* as last written */
    const struct field *parent;
    struct field *next; /* the field that followed it last time, and so probably will again */
    struct column *column;
    size_t rows_seen;
};

struct records {
    struct table *table;
    size_t first_column;
    struct field before_first;
    struct field *last;
    json_t *numbers; /* of the fields, by full name */
    struct field **fields;
};

static struct field *add_field(struct records *records, struct span name)
{
    struct arena *arena = records->table->call->arena;
    size_t number = json_object_size(records->numbers);
    if (number == 0 || is_power_of_two(number))
        records->fields = arena_grow(arena, records->fields, 2 * number + 1, sizeof(struct field *));
    struct field *field = arena_alloc_zeroed(arena, 1, sizeof *field);
    if (!records->fields || !field || !(field->column = table_add(records->table, name)) ||
        json_object_setn_new_nocheck(records->numbers, name.start, name.bytes, json_integer((json_int_t)number)))
        return NULL;
    return records->fields[number] = field;
}

static struct field *look_up(struct records *records, const struct field *parent, struct span key)
{
    struct unescaped string;
    char joined[2 * SCANNER_TEXT_BYTES];
    struct span name = scanner_unescape(key, &string);
    if (parent && parent->column->name) {
        snprintf(joined, sizeof joined, "%s.%.*s", parent->column->name, (int)min_size(name.bytes, sizeof joined),
                 name.start);
        name = span_of(joined);
    }
    if (!records->numbers)
        records->numbers = json_object();
    const json_t *number = json_object_getn(records->numbers, name.start, name.bytes);
    return number && records->fields ? records->fields[json_integer_value(number)] : add_field(records, name);
}

static struct field *find_field(struct records *records, const struct field *parent, struct span key)
{
    struct field *field = records->last->next;
    if (!field || field->parent != parent || !span_equals(field->key, key)) {
        field = look_up(records, parent, key);
        if (!field)
            return NULL;
        field->key = key;
        field->parent = parent;
        records->last->next = field;
    }
    return records->last = field;
}

static bool refuse_repeat(struct scanner *value, const struct field *field, size_t row)
{
    struct call *call = value->call;
    call->problem.index = row;
    source_blame(call, value->text, value->at);
    return call_fail(call, PROBLEM_BAD_OPTION, "Row %zu has the key \"%s\" twice. Keep one.", row,
                     column_label(field->column).text);
}

/* Reads the members of an object, or the elements of a short list, into the fields under `parent`. */
static bool read_fields(struct records *records, struct scanner *scanner, const struct field *parent, size_t row)
{
    static const char *const positions[MAX_VECTOR_LENGTH] = {"1", "2",  "3",  "4",  "5",  "6",  "7",  "8",
                                                             "9", "10", "11", "12", "13", "14", "15", "16"};
    bool is_list = *scanner->at == '[';
    struct span key = {0};
    scanner_enter(scanner);
    for (size_t i = 0; is_list ? scanner_next_element(scanner) : scanner_next_member(scanner, &key); i++) {
        struct field *field = find_field(records, parent, is_list ? span_of(positions[i % MAX_VECTOR_LENGTH]) : key);
        if (!field)
            return false;
        if (field->rows_seen > row)
            return refuse_repeat(scanner, field, row);
        field->rows_seen = row + 1;
        bool is_nested = *scanner->at == '{' || (*scanner->at == '[' && lists_shape_of(*scanner) == SHAPE_VALUES &&
                                                 scanner_count(*scanner, MAX_VECTOR_LENGTH + 1) <= MAX_VECTOR_LENGTH);
        if (is_nested && !field->column->count)
            field->column->role = ROLE_UNUSED;
        else if (*scanner->at != 'n')
            field->column->role = ROLE_ANY;
        if (field->column->role == ROLE_UNUSED && is_nested ? !read_fields(records, scanner, field, row)
                                                            : !lists_put(scanner, field->column, row))
            return false;
    }
    return !scanner->failed;
}

static bool read_record(struct records *records, struct scanner *record, size_t row)
{
    records->last = &records->before_first;
    if (*record->at == 'n')
        return scanner_skip(record).bytes;
    return *record->at == '{' ? read_fields(records, record, NULL, row) : lists_refuse_row(record, row, "an object");
}

static struct records records_for(struct table *table)
{
    return (struct records){.table = table, .first_column = table->column_count};
}

bool records_read(struct table *table, struct scanner *list)
{
    struct records records = records_for(table);
    size_t row = 0;
    for (scanner_enter(list); scanner_next_element(list); row++)
        if (!read_record(&records, list, row))
            return false;
    table_set_length(table, records.first_column, row);
    return !list->failed;
}

bool records_read_lines(struct table *table, struct scanner *lines)
{
    struct records records = records_for(table);
    bool are_lists = *lines->at == '[';
    if (are_lists && !lists_add_tuple_columns(table, *lines, table->call->options.pairs))
        return false;
    size_t row = 0;
    for (; lines->at < table->source.end; row++)
        if (!(are_lists ? lists_read_tuple(table, lines, records.first_column, row)
                        : read_record(&records, lines, row)))
            return false;
    table_set_length(table, records.first_column, row);
    return true;
}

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
               are_equal(earlier->extras, keys->extras, keys->count)) {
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

bool records_read_keyed(struct table *table, struct scanner *object, struct span name, enum column_role role)
{
    struct records records = records_for(table);
    struct column *keys = table_add_as(table, "index", ROLE_SPARE), *values = NULL;
    if (!keys)
        return false;
    keys->holds_keys = true;
    size_t row = 0;
    struct span key;
    for (scanner_enter(object); scanner_next_member(object, &key);) {
        struct unescaped string;
        struct cell index = cell_read(scanner_unescape(key, &string), (struct number_style){'.', false});
        if (index.kind == CELL_WORD || index.kind == CELL_GAP) {
            if (!lists_take_option(object, key))
                return false;
            continue;
        }
        if (row == 0 && *object->at != '{') {
            if (!(values = table_add(table, name)))
                return false;
            values->role = role;
        }
        if (!put_key(table, keys, row, index, key) ||
            !(values ? lists_put(object, values, row) : read_record(&records, object, row)))
            return false;
        row++;
    }
    table_set_length(table, records.first_column, row);
    return !object->failed && settle_keys(table, keys, records.first_column);
}
