/* Finds the samples in a JSON document, whatever its shape.
 *
 * A plain list under "samples", "re" or "im" is read as it is met. Every other member is only checked and indexed at
 * first, so that all options are known, and all candidates can be compared, before one of them is read. */
#include "api/decode/json/document.h"

#include "api/decode/json/databases.h"
#include "api/decode/json/records.h"
#include "api/decode/time/time_names.h"
#include "api/decode/unsupported.h"
#include "core/base/common.h"

#define MAX_WRAPPER_DEPTH 8 /* each costs a pass over what it wraps */
#define MAX_FIRST_LINE_BYTES (64 * KIB)
#define COMPLEX_KEYS REAL_NAMES "|" IMAGINARY_NAMES
#define POLAR_KEYS "magnitude|phase"

static bool read_value(struct table *table, struct scanner *value);

static bool is_column(const struct member *member)
{
    return member->shape == SHAPE_VALUES || member->shape == SHAPE_KEYED;
}

static bool read_column(struct table *table, struct scanner *value, struct span name, enum column_role role,
                        bool ends_body)
{
    if (*value->at == '{')
        return records_read_keyed(table, value, name, role);
    bool is_default = span_among(name, SAMPLES_NAME);
    struct column *column = is_default ? table_add_as(table, SAMPLES_NAME, role) : table_add(table, name);
    if (!column)
        return false;
    column->role = role;
    return lists_read_values(value, column, ends_body);
}

static bool read_member_column(struct table *table, struct scanner *value, struct member *member, enum column_role role)
{
    struct unescaped string;
    member->is_taken = true;
    return read_column(table, value, scanner_unescape(member->key, &string), role,
                       object_key_among(member, "samples|im"));
}

static bool read_if_plain(struct table *table, struct scanner *value, struct member *member)
{
    if (member->shape != SHAPE_VALUES || !object_key_among(member, SAMPLES_NAME "|" COMPLEX_KEYS))
        return true;
    return read_member_column(table, value, member, ROLE_SAMPLES);
}

/* [[x0, x1, …], [y0, y1, …]] */
static bool read_channel_lists(struct table *table, struct scanner *lists)
{
    bool is_alone = scanner_count(*lists, 2) == 1;
    size_t number = 0;
    for (scanner_enter(lists); scanner_next_element(lists); number++) {
        if (*lists->at != '[')
            return lists_refuse_row(lists, number, "a list");
        if (!read_column(table, lists, span_of(is_alone ? SAMPLES_NAME : ""), is_alone ? ROLE_SAMPLES : ROLE_ANY,
                         false))
            return false;
    }
    return !lists->failed;
}

static bool read_tuples(struct table *table, struct scanner *list)
{
    struct scanner tuple = *list;
    for (scanner_enter(&tuple); scanner_next_element(&tuple) && *tuple.at == 'n';)
        scanner_skip(&tuple);
    size_t first = table->column_count, width = scanner_count(tuple, MAX_COLUMNS + 1);
    size_t count = width > 2 ? scanner_count(*list, width) : width;
    if (count == width)
        return lists_add_tuple_columns(table, tuple, table->call->options.pairs) &&
               lists_read_tuples(table, list, first);
    if (count > 1)
        call_warn(table->call, "lists_as_channels",
                  "There are fewer lists (%zu) than values in each, so each list was read as a channel, not as a row.",
                  count);
    return read_channel_lists(table, list);
}

/* What an object is read for. Members of the same shape as `main` are read with it. */
struct plan {
    struct member *main;  /* NULL if there is nothing to read */
    bool has_sample_keys; /* the samples go by a name of ours, so that other lists are not channels */
    struct member *names; /* for tuples, or NULL */
};

static enum option_id option_of(const struct member *member)
{
    struct unescaped string;
    struct span key = scanner_unescape(member->key, &string);
    char name[SCANNER_TEXT_BYTES];
    *(char *)mempcpy(name, key.start, min_size(key.bytes, sizeof name - 1)) = '\0';
    return option_find(name);
}

/* "phase" or "n" with a list of numbers is a channel; with anything else, the option. */
static bool holds_option(const struct object *object, const struct member *member)
{
    if (member->shape != SHAPE_VALUES)
        return member->shape == SHAPE_SCALAR;
    enum option_id id = option_of(member);
    if (id == OPTION_COUNT || (id == OPTION_PHASE && object->table->wants.bins))
        return false;
    return id == OPTION_CHANNEL || id == OPTION_BANDS || scanner_count(object_value(object, member), 2) < 2;
}

static bool is_sample_key(const struct object *object, const struct member *member)
{
    return object_key_among(member, COMPLEX_KEYS) ||
           (object->table->wants.bins && object_key_among(member, POLAR_KEYS));
}

static struct plan make_plan(const struct object *object)
{
    struct plan plan = {.main = object_container(object, SAMPLES_NAME), .has_sample_keys = true};
    if (!plan.main)
        plan.main = object_container(object, REAL_NAMES);
    if (!plan.main && object->table->wants.bins)
        plan.main = object_container(object, POLAR_KEYS);
    if (!plan.main) {
        struct member *largest = NULL, *alias = NULL;
        for (size_t at = 0; at < object->count; at++) {
            struct member *member = &object->members[at];
            if (holds_option(object, member) || object_key_among(member, "columns|schema"))
                continue;
            if (!largest || member->value.bytes > largest->value.bytes)
                largest = member;
            bool is_alias =
                object_key_among(member, SAMPLES_KEYS) || (object_key_among(member, "channels") && !is_column(member));
            if (is_alias && (!alias || member->value.bytes > alias->value.bytes))
                alias = member;
        }
        bool is_metadata =
            alias && alias != largest && alias->shape == SHAPE_OBJECT && !object_key_among(alias, "channels");
        plan.has_sample_keys = alias && !is_metadata;
        plan.main = plan.has_sample_keys ? alias : largest;
    }
    struct member *names = object_container(object, "columns|names|headers|header");
    if (plan.main && plan.main->shape == SHAPE_TUPLES && names && names->shape == SHAPE_VALUES)
        plan.names = names;
    return plan;
}

/* What a member is read as, beside the main one. ROLE_UNUSED leaves it to the options. */
static enum column_role role_of(const struct object *object, const struct plan *plan, const struct member *member)
{
    const struct table *table = object->table;
    if (!plan->main || !is_column(member) || holds_option(object, member) || member == plan->names)
        return ROLE_UNUSED;
    if (!plan->has_sample_keys && is_column(plan->main))
        return member->shape == plan->main->shape ? ROLE_ANY : ROLE_UNUSED;
    if (is_sample_key(object, plan->main) && is_sample_key(object, member))
        return object_key_among(member, POLAR_KEYS) && !object_key_among(plan->main, POLAR_KEYS) ? ROLE_UNUSED
                                                                                                 : ROLE_SAMPLES;
    if (table->wants.bins || option_of(member) != OPTION_COUNT)
        return ROLE_UNUSED;
    struct unescaped string;
    struct scanner first = scanner_first(object_value(object, member));
    struct span text;
    bool may_be_wanted = option_given(&table->call->options, OPTION_TIME_COLUMN) ||
                         option_given(&table->call->options, OPTION_CHANNEL) ||
                         time_name_read(scanner_unescape(member->key, &string)).hint != HINT_NONE ||
                         (*first.at == '"' && scanner_cell(&first, &text).kind == CELL_DATE);
    return may_be_wanted ? ROLE_SPARE : ROLE_UNUSED;
}

/* Whether it is the main member, or another series like it, as in ThingsBoard's {"x": [rows], "y": [rows]}. */
static bool is_series(const struct object *object, const struct plan *plan, const struct member *member)
{
    if (member == plan->main || !plan->main || plan->has_sample_keys || plan->names ||
        member->shape != plan->main->shape)
        return member == plan->main;
    struct scanner first = scanner_first(object_value(object, member));
    if (member->shape == SHAPE_TUPLES)
        return scanner_count(first, 3) == 2;
    if (member->shape != SHAPE_RECORDS || *first.at != '{')
        return false;
    struct span key;
    for (scanner_enter(&first); scanner_next_member(&first, &key); scanner_skip(&first))
        if (time_name_read(key).hint >= HINT_TIME)
            return true;
    return false;
}

static bool read_series(const struct object *object, const struct plan *plan, struct member *member)
{
    struct scanner value = object_value(object, member);
    struct table *table = object->table;
    size_t first = table->column_count;
    struct unescaped string;
    struct span key = scanner_unescape(member->key, &string);
    if (is_column(member)) {
        bool is_samples = plan->has_sample_keys && !is_sample_key(object, member);
        return read_column(table, &value, is_samples ? span_of(SAMPLES_NAME) : key,
                           plan->has_sample_keys ? ROLE_SAMPLES : ROLE_ANY, false);
    }
    if (plan->names)
        return database_read_named_tuples(table, object_value(object, plan->names), value);
    if (member->shape == SHAPE_TUPLES && object_key_among(member, "channels"))
        return read_channel_lists(table, &value);
    size_t series_before = table->series_count;
    if (!read_value(table, &value))
        return false;
    bool stands_alone = !plan->has_sample_keys && member->shape != SHAPE_OBJECT && series_before == table->series_count;
    return !stands_alone || table_end_series(table, first, key);
}

static bool refuse_repeats(const struct object *object, const struct plan *plan)
{
    struct call *call = object->table->call;
    const struct member *read[MAX_COLUMNS];
    size_t read_count = 0;
    for (size_t at = 0; at < object->count; at++) {
        const struct member *member = &object->members[at];
        bool is_like_main = plan->main && span_equals(member->key, plan->main->key);
        if ((!member->is_taken && !is_like_main) || member->shape == SHAPE_SCALAR || read_count == MAX_COLUMNS)
            continue;
        for (size_t i = 0; i < read_count; i++)
            if (span_equals(read[i]->key, member->key))
                return call_fail(call, PROBLEM_BAD_OPTION, "The key \"%.*s\" is given twice. Keep one.",
                                 SPAN_ARGUMENTS(member->key));
        read[read_count++] = member;
    }
    if (plan->main && object_key_among(plan->main, SAMPLES_NAME) && object_container(object, COMPLEX_KEYS))
        return call_fail(call, PROBLEM_BAD_REQUEST, "Send either \"samples\", or \"re\" and \"im\", but not both.");
    return true;
}

static bool take_options(const struct object *object, const struct plan *plan, bool are_skipped)
{
    for (size_t at = 0; at < object->count; at++) {
        struct member *member = &object->members[at];
        struct scanner value = object_value(object, member);
        bool is_ours = object->table->wants.bins && member->shape != SHAPE_SCALAR &&
                       object_key_among(member, "frequency|warnings|" POLAR_KEYS);
        if (member->is_taken || member == plan->names || is_ours || holds_option(object, member) == are_skipped)
            continue;
        /* {"channel": {…}, "feeds": […]} describes its source, and is not asking for one. */
        bool is_description = are_skipped && !plan->has_sample_keys && option_of(member) != OPTION_COUNT;
        if (is_description)
            call_warn(value.call, "ignored_key", "\"%.*s\" was skipped.", SPAN_ARGUMENTS(member->key));
        else if (!lists_take_option(&value, member->key))
            return false;
    }
    return true;
}

static bool read_members(const struct object *object)
{
    struct plan plan = make_plan(object);
    if ((!plan.main || plan.main->value.bytes <= strlen("[ ]")) && !database_check_error(object, "error|message"))
        return false;
    if (!take_options(object, &plan, false))
        return false;
    for (size_t at = 0; at < object->count; at++) {
        struct member *member = &object->members[at];
        if (member->is_taken || member->shape == SHAPE_SCALAR)
            continue;
        struct scanner value = object_value(object, member);
        enum column_role role = role_of(object, &plan, member);
        if (is_series(object, &plan, member)) {
            member->is_taken = true;
            if (!read_series(object, &plan, member))
                return false;
        } else if (role != ROLE_UNUSED && !read_member_column(object->table, &value, member, role)) {
            return false;
        }
    }
    return refuse_repeats(object, &plan) && take_options(object, &plan, true);
}

static bool read_object(struct table *table, struct scanner *value)
{
    size_t first = table->column_count;
    struct object object;
    if (value->depth >= MAX_WRAPPER_DEPTH)
        return scanner_skip(value).bytes;
    if (!object_read(table, value, &object, read_if_plain))
        return false;
    database_reader *read = table->column_count == first ? database_reader_for(&object) : NULL;
    bool is_read = read ? read(&object) : read_members(&object);
    object_free(&object);
    return is_read;
}

static bool read_value(struct table *table, struct scanner *value)
{
    switch (lists_shape_of(*value)) {
    case SHAPE_VALUES:
    case SHAPE_KEYED:
        return read_column(table, value, span_of(SAMPLES_NAME), ROLE_SAMPLES, value->depth == 0);
    case SHAPE_TUPLES:
        return read_tuples(table, value);
    case SHAPE_RECORDS:
        return database_is_series_list(table, *value) ? database_read_series_list(table, value)
                                                      : records_read(table, value);
    case SHAPE_OBJECT:
        return read_object(table, value);
    default:
        return scanner_skip(value).bytes;
    }
}

/* In one document, no bracket is followed by an opening one. Lists need a line each, but objects may have lost their
 * line breaks to curl -d. */
static bool are_lines(struct scanner document)
{
    char opener = *document.at, closer = opener == '[' ? ']' : '}';
    const char *end = document.at + min_size((size_t)(document.text->end - document.at), MAX_FIRST_LINE_BYTES);
    for (const char *at = document.at; at && (at = memchr(at, closer, (size_t)(end - at)));) {
        const char *next = scanner_skip_space(++at);
        if (*next == opener && (opener == '{' || memchr(at, '\n', (size_t)(next - at)) || *at == '\r')) {
            scanner_skip(&document);
            return *document.at == opener;
        }
    }
    return false;
}

/* Whatever else is wrong, malformed JSON is the first thing to say. */
static void prefer_syntax_error(struct scanner document, bool has_lines)
{
    struct call *call = document.call;
    struct problem problem = call->problem;
    call->problem = problem_none();
    do
        scanner_skip(&document);
    while (has_lines && document.at < document.text->end);
    if (document.at < document.text->end)
        scanner_fail(&document, "nothing more after the value");
    if (!document.failed)
        call->problem = problem;
}

bool document_read(struct table *table)
{
    struct call *call = table->call;
    struct scanner start = scanner_at(call, &table->source, table->source.start), document = start;
    bool has_lines = are_lines(start);
    if ((has_lines ? records_read_lines(table, &document) : read_value(table, &document)) &&
        document.at == table->source.end && call->problem.code == PROBLEM_NONE)
        return !call->arena->refused_bytes;
    if (!call->arena->refused_bytes && call->problem.code != PROBLEM_TOO_LARGE)
        prefer_syntax_error(start, has_lines);
    /* Raw samples whose first byte happens to be a bracket. */
    if (call->problem.code == PROBLEM_BAD_JSON && unsupported_probe_binary(call, &table->source) &&
        source_has_type(&table->source, "application/octet-stream")) {
        call->problem = problem_none();
        return unsupported_refuse_binary(table);
    }
    return false;
}

/* "[s],[V]" and "[Header]" start tables. */
static bool is_bracketed_title(const char *at, const char *end)
{
    size_t line_bytes = strcspn(at, "\r\n");
    struct span word = {at + 1, strcspn(at + 1, ",] \t\r\n")};
    return is_letter(at[1]) && !span_among(word, "true|false|null|nan|none|inf|infinity") &&
           memchr(at, ']', line_bytes) && scanner_skip_space(at + line_bytes) < end;
}

static bool opens_document(const char *at, const char *end)
{
    return *at == '{' || (*at == '[' && !(is_letter(at[1]) && is_bracketed_title(at, end)));
}

/* JSON under a comment, a Markdown fence or HTTP headers is malformed JSON, not a table with odd cells. */
static bool has_late_document(const struct source *text)
{
    const char *end = text->end;
    while (end > text->start && (end[-1] == '`' || is_blank(end[-1]) || is_line_end(end[-1])))
        end--;
    if (end == text->start || (end[-1] != '}' && end[-1] != ']'))
        return false;
    const char *limit = text->start + min_size((size_t)(end - text->start), MAX_FIRST_LINE_BYTES);
    for (const char *at = text->start; (at = memchr(at, '\n', (size_t)(limit - at)));)
        if (opens_document(++at, end))
            return true;
    return false;
}

bool document_probe(const struct call *call, const struct source *text)
{
    (void)call;
    const char *at = scanner_skip_space(text->start);
    if (*at == '\'') /* cmd.exe passes single quotes on */
        at++;
    return opens_document(at, text->end) || scanner_is_printout(at) || has_late_document(text);
}
