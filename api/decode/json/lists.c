#include "api/decode/json/lists.h"

#include "api/number/number.h"
#include "core/base/common.h"

#include <stdio.h>

#define PROBE_COUNT 32
#define PROBE_BYTES 64
#define NEAR_END_BYTES (256 * KIB)
#define MAX_OPTION_BYTES (64 * KIB)

static bool is_row_key(struct span key)
{
    if (!key.bytes || !(is_digit(*key.start) || *key.start == '-'))
        return false;
    struct unescaped string;
    return cell_read(scanner_unescape(key, &string), (struct number_style){'.', false}).kind != CELL_WORD;
}

static bool enter_keyed(struct scanner *object)
{
    struct span key;
    scanner_enter(object);
    return scanner_next_member(object, &key) && is_row_key(key);
}

enum value_shape lists_shape_of(struct scanner value)
{
    if (*value.at == '{') {
        bool is_keyed = enter_keyed(&value) && *value.at != '[' && !(*value.at == '{' && enter_keyed(&value));
        return is_keyed ? SHAPE_KEYED : SHAPE_OBJECT;
    }
    if (*value.at != '[')
        return SHAPE_SCALAR;
    for (scanner_enter(&value); scanner_next_element(&value); scanner_skip(&value))
        if (*value.at != 'n')
            return *value.at == '[' ? SHAPE_TUPLES : *value.at == '{' ? SHAPE_RECORDS : SHAPE_VALUES;
    return SHAPE_VALUES;
}

bool lists_put(struct scanner *value, struct column *column, size_t row)
{
    struct span text;
    struct cell cell = scanner_cell(value, &text);
    return !value->failed && column_put(column->table, column, row, cell, text);
}

/* A little more than the length of the list at `at`, judged from the commas in a few places. */
static size_t estimate_length(const char *at, const char *source_end, bool ends_body)
{
    size_t bytes = (size_t)(source_end - at);
    if (bytes > PROBE_COUNT * PROBE_BYTES) {
        const char *end = memchr(at, ']', ends_body ? min_size(bytes, NEAR_END_BYTES) : bytes);
        bytes = end ? (size_t)(end - at) : bytes;
    }
    if (bytes <= PROBE_COUNT * PROBE_BYTES)
        return bytes / 2 + 1;
    size_t commas = 0;
    for (size_t probe = 0; probe < PROBE_COUNT; probe++) {
        const char *window = at + probe * (bytes / PROBE_COUNT);
        unsigned char found = 0;
        for (size_t i = 0; i < PROBE_BYTES; i++)
            found += window[i] == ',';
        commas += found;
    }
    size_t length = (commas + 1) * bytes / (PROBE_COUNT * PROBE_BYTES);
    return length + length / 16;
}

bool lists_read_values(struct scanner *list, struct column *column, bool ends_body)
{
    struct table *table = column->table;
    size_t expected = estimate_length(list->at, table->source.end, ends_body), row = 0;
    bool is_plain = false;
    for (scanner_enter(list); scanner_next_element(list); row++) {
        if (is_plain && row == column->count) {
            size_t count = number_parse_list(table->call->settings->level, &list->at, column->values + row,
                                             column->capacity - row);
            list->at = scanner_skip_space(list->at);
            row = column->count += count;
        }
        bool is_quoted = *list->at == '"';
        struct span text;
        struct cell cell = scanner_cell(list, &text);
        if (!column->values && cell.kind != CELL_GAP && cell.kind != CELL_WORD) {
            if (!column_reserve(table, column, expected))
                return false;
            is_plain = !is_quoted && (column->role == ROLE_SAMPLES || !cell_may_lose_digits(cell.value));
        }
        if (column->role == ROLE_SAMPLES && cell.kind == CELL_NUMBER)
            cell.extra = 0;
        if (list->failed || !column_put(table, column, row, cell, text))
            return false;
    }
    column->length = row;
    return !list->failed;
}

bool lists_refuse_row(struct scanner *value, size_t row, const char *expected)
{
    struct call *call = value->call;
    struct span text = span_trim(scanner_skip(value));
    if (value->failed)
        return false;
    call->problem.index = row;
    source_blame(call, value->text, text.start);
    return call_fail(call, PROBLEM_BAD_SAMPLE, "Row %zu is `%.*s`. Like the others, it should be %s.", row,
                     SPAN_ARGUMENTS(text), expected);
}

bool lists_read_tuple(struct table *table, struct scanner *tuple, size_t first, size_t row)
{
    struct scanner start = *tuple;
    if (*tuple->at == 'n')
        return scanner_skip(tuple).bytes;
    if (*tuple->at == '[') {
        size_t next = first;
        bool has_more;
        for (scanner_enter(tuple); (has_more = scanner_next_element(tuple)) && next < table->column_count; next++)
            if (!lists_put(tuple, table->columns[next], row))
                return false;
        if (!has_more && next == table->column_count)
            return !tuple->failed;
    }
    char expected[48];
    snprintf(expected, sizeof expected, "a list of %zu values", table->column_count - first);
    return lists_refuse_row(&start, row, expected);
}

bool lists_read_tuples(struct table *table, struct scanner *list, size_t first)
{
    size_t row = 0;
    for (scanner_enter(list); scanner_next_element(list); row++)
        if (!lists_read_tuple(table, list, first, row))
            return false;
    table_set_length(table, first, row);
    return !list->failed;
}

static bool add_pair_columns(struct table *table, struct scanner pair, enum pairs pairs)
{
    if (!option_given(&table->call->options, OPTION_PAIRS)) {
        struct span text;
        scanner_enter(&pair);
        for (enum pairs order = PAIRS_TIME_VALUE; scanner_next_element(&pair); order = PAIRS_VALUE_TIME) {
            enum cell_kind kind = scanner_cell(&pair, &text).kind;
            pairs = kind == CELL_DATE || kind == CELL_CLOCK || kind == CELL_MINUTES ? order : pairs;
        }
    }
    table->has_pairs = true;
    if (pairs == PAIRS_COMPLEX)
        return table_add_as(table, "re", ROLE_SAMPLES) && table_add_as(table, "im", ROLE_SAMPLES);
    if (pairs == PAIRS_TIME_VALUE)
        return table_add_as(table, "time", ROLE_TIME) && table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES);
    return table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES) && table_add_as(table, "time", ROLE_TIME);
}

bool lists_add_tuple_columns(struct table *table, struct scanner first_tuple, enum pairs pairs)
{
    size_t width = scanner_count(first_tuple, MAX_COLUMNS + 1);
    if (width == 2)
        return add_pair_columns(table, first_tuple, pairs);
    if (width == 1)
        return table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES);
    for (size_t i = 0; i < width; i++)
        if (!table_add_as(table, NULL, ROLE_ANY))
            return false;
    return true;
}

/* A jansson value for a scalar. Text is cut and repaired like a name, and a number beyond a double stays text. */
static json_t *load_scalar(struct scanner *value)
{
    struct arena *arena = value->call->arena;
    struct span text = scanner_skip(value);
    double number;
    if (value->failed || *text.start == 'n')
        return json_null();
    if (*text.start == 't' || *text.start == 'f')
        return json_boolean(*text.start == 't');
    if (number_parse_json(text.start, &number) && isfinite(number))
        return json_real(number);
    struct unescaped string;
    if (*text.start == '"')
        text = scanner_unescape((struct span){text.start + 1, text.bytes - 2}, &string);
    if (memchr(text.start, '\0', text.bytes)) /* no option takes it, so it must not be repaired away */
        return json_stringn("", 1);
    char *copy = text_name(arena, text);
    json_t *loaded = copy ? json_string(copy) : NULL;
    arena_free(arena, copy);
    return loaded;
}

static json_t *load_list(struct scanner *list)
{
    json_t *items = json_array();
    for (scanner_enter(list); scanner_next_element(list);)
        json_array_append_new(items, load_scalar(list));
    return items;
}

bool lists_take_option(struct scanner *value, struct span key)
{
    struct call *call = value->call;
    struct unescaped string;
    char name[SCANNER_TEXT_BYTES];
    key = scanner_unescape(key, &string);
    key.bytes = min_size(key.bytes, sizeof name - 1);
    for (size_t i = 0; i < key.bytes; i++)
        name[i] = (char)(key.start[i] ? key.start[i] : '?');
    name[key.bytes] = '\0';

    struct scanner start = *value;
    size_t bytes = scanner_skip(value).bytes;
    enum option_id id = option_find(name);
    const json_t *loaded = NULL;
    if (!scanner_at_container(&start))
        loaded = id == OPTION_COUNT ? json_null() : load_scalar(&start);
    else if (id != OPTION_COUNT && bytes <= MAX_OPTION_BYTES && lists_shape_of(start) == SHAPE_VALUES)
        loaded = load_list(&start);
    if (json_array_size(loaded) == 1) /* R's jsonlite writes every scalar so */
        loaded = json_array_get(loaded, 0);
    return !value->failed && !call->arena->refused_bytes && options_take_json(call, name, loaded);
}
