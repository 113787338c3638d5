#include "api/decode/json/document.h"

#include "api/advice.h"
#include "api/decode/json/census.h"
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/pointer.h"
#include "api/decode/json/rows/rows.h"
#include "api/decode/json/rows/values.h"
#include "api/decode/json/stated.h"
#include "api/decode/json/syntax/check.h"
#include "api/decode/unsupported.h"

/* The commonest body is a list of numbers, bare or under a name of ours. That is read as the outline meets it, which
 * saves a pass. All else waits until every option is known, and all candidates can be compared. */
static bool read_if_plain(void *context, struct node *list, struct scanner *scanner)
{
    struct table *table = ((struct document *)context)->table;
    bool is_samples = !list->parent || node_is_called(list, SAMPLES_NAME);
    if (!(is_samples || node_is_called(list, COMPLEX_KEYS)) || *scanner_pass_space(scanner->at + 1) == '"')
        return true;
    struct column *column = is_samples ? table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES) : table_add(table, list->key);
    if (!column)
        return false;
    column->role = ROLE_SAMPLES;
    list->is_taken = true;
    return values_read_at(scanner, column, 0, is_samples || node_is_called(list, "im"));
}

static void forget_columns(struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        column_drop(table, table->columns[i]);
    table->column_count = 0;
}

/* Lists need a line each, but objects may have lost their line breaks to curl -d. */
static bool has_line_after(const struct source *text, const char *first, const char *next)
{
    const char *gap = next;
    while (gap > first && is_blank(gap[-1]))
        gap--;
    return next < text->end && *next == *first && (*first == '{' || (*first == '[' && is_line_end(gap[-1])));
}

static struct node *outline(struct document *document)
{
    struct table *table = document->table;
    document->tree.offer = option_given(&table->call->options, OPTION_JSON_PATH) ? NULL : read_if_plain;
    struct node *root = tree_outline(&document->tree);
    document->tree.offer = NULL;
    if (!root || !has_line_after(&table->source, root->written.start, span_end(root->written)))
        return root;
    forget_columns(table);
    return tree_outline_lines(&document->tree);
}

/* A stream's piece may be an object with no list of samples: {"ts": 1700000000, "level": 2.5, "acc": [0, 0, 9.8]}. */
static bool is_one_reading(struct node *root)
{
    if (!node_table(root)->wants.is_piece || root->form != FORM_OBJECT || node_container(root, "samples|" REAL_NAMES))
        return false;
    const struct node *data = census_of(root)->data;
    if (data)
        return census_own_time(root) && data->form == FORM_VALUES && !census_is_long(data) && !census_is_timed(data);
    for (const struct node *member = root->first; member; member = member->next)
        if (node_is_list(member) && !census_own_time(root))
            return false;
    return !databases_probe(root);
}

/* Its other keys name its channels, whatever option they may spell: a reading has no room for any. */
static bool read_one_reading(struct node *root)
{
    struct table *table = node_table(root);
    if (!rows_read_one_record(root))
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i]->name && strncmp(table->columns[i]->name, "options.", strlen("options.")) == 0)
            column_drop(table, table->columns[i]);
    return true;
}

/* A list of values is read with the times beside it, since without them its rate would be lost. */
static bool read_target(struct node *target)
{
    struct node *times = census_time_list_in(target->parent);
    census_of(target);
    if (!times || times == target || !census_is_plain_column(target) || census_length(times) != census_length(target))
        return shapes_read(target);
    return shapes_read_column(times, times->key, ROLE_SPARE) && shapes_read_column(target, target->key, ROLE_SAMPLES);
}

/* Nothing outside the target is warned of, but the options and notes on the way to it still count. */
static bool read_pointed_at(struct node *root)
{
    struct table *table = node_table(root);
    forget_columns(table);
    for (struct node *member = root->first; member; member = member->next)
        member->is_taken &= member->form != FORM_VALUES;
    struct node *target = pointer_follow(root);
    if (!target)
        return false;
    if (target->form == FORM_SCALAR && !census_of(target)->data)
        return call_fail_option(table->call, OPTION_JSON_PATH,
                                "json_path leads to the single value `%.*s`. Point it at a list or an object.",
                                SPAN_ARGUMENTS(target->written));
    for (struct node *way = target; way->parent; way = way->parent) {
        way->is_taken = true;
        if (way->parent->form == FORM_OBJECT && !keys_take_first(way->parent, KEYS_FOREIGN))
            return false;
    }
    if (!read_target(target))
        return false;
    for (struct node *holder = target->parent; holder; holder = holder->parent)
        if (holder->form == FORM_OBJECT && !stated_take(holder, 0))
            return false;
    return true;
}

static bool has_readings(const struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i]->count && table->columns[i]->role != ROLE_TIME && !column_time_count(table->columns[i]))
            return true;
    return false;
}

/* The largest data that was not read. */
static struct node *find_unread(struct node *node)
{
    if (!node->is_taken)
        return census_of(node)->data && !census_is_time_list(census_of(node)->data) ? node : NULL;
    struct node *largest = NULL;
    for (struct node *child = node->form == FORM_OBJECT ? node->first : NULL; child; child = child->next) {
        struct node *found = find_unread(child);
        if (found && (!largest || census_of(found)->data_bytes > census_of(largest)->data_bytes))
            largest = found;
    }
    return largest;
}

/* If what seemed to be the samples has no numbers, but another part has, the refusal can say where. */
static bool check_choice(struct node *root)
{
    struct table *table = node_table(root);
    bool is_empty_on_purpose = table->is_query_result || table->wants.is_piece;
    struct node *unread = has_readings(table) || is_empty_on_purpose || !root->is_taken ? NULL : find_unread(root);
    if (!unread || !census_is_long(census_of(unread)->data))
        return true;
    struct pointer pointer = pointer_to(unread);
    call_fail(table->call, PROBLEM_NO_SAMPLES,
              "There are no numbers where the samples seemed to be. To read those at %s, say json_path=%s.",
              pointer.text, pointer.text);
    return advice_add_to_problem(table->call, ADVICE({OPTION_JSON_PATH, pointer.text}));
}

static bool read_root(struct node *root)
{
    if (!keys_take_options(root))
        return false;
    const struct options *options = &node_call(root)->options;
    if (option_given(options, OPTION_JSON_PATH) && *options->json_path)
        return read_pointed_at(root);
    if (root->is_taken)
        return true;
    return is_one_reading(root) ? read_one_reading(root) : shapes_read(root) && check_choice(root);
}

static bool read_document(struct table *table)
{
    struct call *call = table->call;
    struct document document = {.table = table, .tree = {call->arena, &table->source, .context = &document}};
    struct node *root = outline(&document);
    if (!root || scanner_pass_space(span_end(root->written)) != table->source.end || !read_root(root) ||
        !tree_check(root) || !databases_finish(&document))
        return false;
    if (document.joined_count)
        call_warn(call, "joined_series",
                  "Lists with the same columns that follow one another in time were joined as one series. To read just "
                  "one of them, give json_path.");
    return call->problem.code == PROBLEM_NONE && !call->arena->refused_bytes;
}

/* Whatever else is wrong, malformed JSON is the first thing to say. */
static void explain_failure(struct table *table)
{
    struct call *call = table->call;
    struct scanner first = scanner_at(table->source.start, 0), next = first;
    bool has_lines = scanner_skip(&next).bytes && has_line_after(&table->source, first.at, next.at);
    if (syntax_check(call, &table->source, has_lines) &&
        (call->problem.code || syntax_check(call, &table->source, false)))
        return;
    /* Raw samples whose first byte happens to be a bracket. */
    if (unsupported_probe_binary(call, &table->source) && source_has_type(&table->source, "application/octet-stream")) {
        call->problem = problem_none();
        unsupported_refuse_binary(table);
    }
}

bool document_read(struct table *table)
{
    if (read_document(table))
        return true;
    if (!table->call->arena->refused_bytes && table->call->problem.code != PROBLEM_TOO_LARGE)
        explain_failure(table);
    return false;
}
