#include "api/decode/json/rows/records.h"

#include "api/decode/json/rows/scalars.h"
#include "core/base/common.h"

#include <stdio.h>

static struct field *add_field(struct records *records, struct table *table, struct span name)
{
    struct arena *arena = table->call->arena;
    size_t number = json_object_size(records->numbers);
    if (number == 0 || is_power_of_two(number))
        records->fields = arena_grow(arena, records->fields, 2 * number + 1, sizeof(struct field *));
    struct field *field = arena_alloc_zeroed(arena, 1, sizeof *field);
    if (!records->fields || !field || !(field->column = table_add(table, name)) ||
        json_object_setn_new_nocheck(records->numbers, name.start, name.bytes, json_integer((json_int_t)number)))
        return NULL;
    return records->fields[number] = field;
}

static struct field *look_up(struct records *records, struct table *table, const struct field *parent, struct span key)
{
    struct unescaped room;
    char joined[2 * SCANNER_TEXT_BYTES];
    struct span name = scanner_unescape(key, &room);
    if (parent && parent->column->name) {
        snprintf(joined, sizeof joined, "%s.%.*s", parent->column->name, (int)min_size(name.bytes, sizeof joined),
                 name.start);
        name = span_of(joined);
    }
    if (!records->numbers)
        records->numbers = json_object();
    const json_t *number = json_object_getn(records->numbers, name.start, name.bytes);
    return number && records->fields ? records->fields[json_integer_value(number)] : add_field(records, table, name);
}

static struct field *find_field(struct records *records, struct table *table, const struct field *parent,
                                struct span key)
{
    struct field *field = records->last->next;
    if (!field || field->parent != parent || !span_equals(field->key, key)) {
        field = look_up(records, table, parent, key);
        if (!field)
            return NULL;
        field->key = key;
        field->parent = parent;
        records->last->next = field;
    }
    return records->last = field;
}

static bool refuse_repeat(struct table *table, const char *at, const struct field *field, size_t row)
{
    table->call->problem.index = row;
    source_blame(table->call, &table->source, at);
    return call_fail(table->call, PROBLEM_BAD_OPTION, "Row %zu has the key \"%s\" twice. Keep one.", row,
                     column_label(field->column).text);
}

/* A short list in a row is one reading of several axes: "acc": [0.1, 0, 9.8]. */
static bool has_fields(struct scanner value)
{
    return *value.at == '{' || (*value.at == '[' && tree_form_at(value) == FORM_VALUES &&
                                scanner_count(value, TREE_SHORT_LIST + 1) <= TREE_SHORT_LIST);
}

/* Reads the members of an object, or the elements of a short list, into the fields under `parent`. */
static bool read_fields(struct records *records, struct pattern *pattern, struct scanner *scanner,
                        const struct field *parent, size_t row)
{
    static const char *const positions[TREE_SHORT_LIST] = {"1", "2",  "3",  "4",  "5",  "6",  "7",  "8",
                                                           "9", "10", "11", "12", "13", "14", "15", "16"};
    struct table *table = pattern->table;
    bool is_list = *scanner->at == '[';
    struct span key = {0};
    scanner_enter(scanner);
    for (size_t i = 0; is_list ? scanner_next_element(scanner) : scanner_next_member(scanner, &key); i++) {
        struct field *field =
            find_field(records, table, parent, is_list ? span_of(positions[i % TREE_SHORT_LIST]) : key);
        if (!field)
            return false;
        if (field->rows_seen > row)
            return refuse_repeat(table, scanner->at, field, row);
        field->rows_seen = row + 1;

        /* A column that only leads to others is unused. Once it has had a number, an object in it is a fault. */
        bool leads_on = has_fields(*scanner) && !field->column->count;
        if (*scanner->at != 'n')
            field->column->role = leads_on ? ROLE_UNUSED : ROLE_ANY;
        if (leads_on ? !read_fields(records, pattern, scanner, field, row)
                     : !pattern_put(pattern, scanner, field->column, row))
            return false;
    }
    return !scanner->fault;
}

bool records_read_row(void *context, struct pattern *pattern, struct scanner *value, size_t row)
{
    struct records *records = context;
    records->last = &records->before_first;
    if (*value->at == 'n')
        return scanner_skip(value).bytes;
    return *value->at == '{' ? read_fields(records, pattern, value, NULL, row)
                             : scalar_refuse_row(pattern->table, *value, row, "an object");
}

bool rows_read_records(struct node *list)
{
    struct records records = {0};
    return rows_read_each(list, 0, node_table(list)->column_count, records_read_row, &records);
}

/* Reads `first` and, with `has_more`, the members after it that are not taken. */
static bool read_nodes(struct node *first, bool has_more)
{
    struct records records = {0};
    struct pattern unused = {.table = node_table(first)};
    size_t first_column = unused.table->column_count, row = 0;
    for (struct node *node = first; node; node = has_more ? node->next : NULL) {
        struct scanner value = node_scan(node);
        if (!node->is_taken && !records_read_row(&records, &unused, &value, row++))
            return false;
        node->is_taken = true;
    }
    table_set_length(unused.table, first_column, row);
    return true;
}

bool rows_read_member_records(struct node *object)
{
    return read_nodes(object->first, true);
}

bool rows_read_one_record(struct node *object)
{
    return read_nodes(object, false);
}
