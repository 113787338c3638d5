#include "api/decode/json/rows/records.h"

#include "api/decode/json/rows/scalars.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <stdio.h>

#define MAX_LISTED_FIELDS 32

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
static bool has_fields(const struct records *records, struct scanner value)
{
    if (*value.at != '[')
        return *value.at == '{';
    size_t most = records->opens_lists ? MAX_LISTED_FIELDS : TREE_SHORT_LIST;
    enum form form = tree_form_at(value);
    return (form == FORM_VALUES || (form == FORM_RECORDS && records->opens_lists)) &&
           scanner_count(value, most + 1) <= most;
}

/* An object in a list goes by its first word, since the order may change from row to row: {"name": "wind", "value": 3}.
 * Any other element goes by its position. */
static struct span key_of_element(struct pattern *pattern, struct scanner element, size_t index)
{
    static const char positions[] = "1 2 3 4 5 6 7 8 9 1011121314151617181920212223242526272829303132";
    _Static_assert(sizeof positions == 2 * MAX_LISTED_FIELDS + 1, "two bytes each");
    if (*element.at == '{') {
        struct span key, text;
        for (scanner_enter(&element); scanner_next_member(&element, &key); scanner_skip(&element)) {
            text = *element.at == '"' ? scanner_skip(&(struct scanner){.at = element.at}) : span_of("");
            if (text.bytes && scalar_of_key((struct span){text.start + 1, text.bytes - 2}).kind == CELL_WORD) {
                pattern->noted_to = NULL; /* a pattern would not see the word change */
                return (struct span){text.start + 1, text.bytes - 2};
            }
        }
    }
    return span_trim((struct span){positions + 2 * (index % MAX_LISTED_FIELDS), 2});
}

/* Reads the members of an object, or the elements of a short list, into the fields under `parent`. */
static bool read_fields(struct records *records, struct pattern *pattern, struct scanner *scanner,
                        const struct field *parent, size_t row)
{
    struct table *table = pattern->table;
    bool is_list = *scanner->at == '[';
    struct span key = {0};
    scanner_enter(scanner);
    for (size_t i = 0; is_list ? scanner_next_element(scanner) : scanner_next_member(scanner, &key); i++) {
        struct field *field = find_field(records, table, parent, is_list ? key_of_element(pattern, *scanner, i) : key);
        if (!field)
            return false;
        if (field->rows_seen > row)
            return refuse_repeat(table, scanner->at, field, row);
        field->rows_seen = row + 1;

        /* A column that only leads to others is unused. Once it has had a number, an object in it is a fault. */
        bool leads_on = has_fields(records, *scanner) && !field->column->count;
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

bool records_read_list(struct records *records, struct pattern *pattern, struct scanner *list, size_t row)
{
    records->last = &records->before_first;
    return read_fields(records, pattern, list, NULL, row);
}

/* Whether there is a number that is no timestamp, outside any list of objects. */
static bool has_plain_reading(const struct node *node)
{
    for (const struct node *child = node->form == FORM_RECORDS ? NULL : node->first; child; child = child->next)
        if (has_plain_reading(child))
            return true;
    struct cell cell = scalar_of_node(node);
    bool is_null = *node->written.start == 'n'; /* and so perhaps a number in other rows */
    return is_null ||
           (cell.kind == CELL_NUMBER && !scalar_is_timestamp(cell) && time_name_read(node->key).hint < HINT_TIME);
}

/* A list of objects in a row is a detail, such as the clouds beside a temperature, unless the row has nothing else. */
bool rows_read_records(struct node *list)
{
    const struct node *first = node_first(list);
    struct records records = {.opens_lists = first && !has_plain_reading(first)};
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
