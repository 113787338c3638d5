#include "api/decode/json/keys.h"

#include "api/decode/json/census.h"
#include "api/decode/json/pointer.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/stated.h"
#include "api/decode/json/stated_rate.h"
#include "api/number/number.h"
#include "api/options/window_names.h"
#include "core/base/common.h"

#include <stdlib.h>

#define MAX_OPTION_BYTES (64 * KIB)

struct key_text {
    char text[SCANNER_TEXT_BYTES];
};

static struct key_text text_of(struct span key)
{
    struct key_text name;
    size_t bytes = min_size(key.bytes, sizeof name.text - 1);
    for (size_t i = 0; i < bytes; i++)
        name.text[i] = (char)(key.start[i] ? key.start[i] : '?');
    name.text[bytes] = '\0';
    return name;
}

/* A jansson value for a scalar. Text is cut and repaired like a name, and a number beyond a double stays text. */
static json_t *load_scalar(struct arena *arena, struct scanner *value)
{
    struct span text = scanner_skip(value);
    double number;
    if (value->fault || *text.start == 'n')
        return json_null();
    if (*text.start == 't' || *text.start == 'f')
        return json_boolean(*text.start == 't');
    if (number_parse_json(text.start, &number) && isfinite(number))
        return json_real(number);
    struct unescaped room;
    if (*text.start == '"')
        text = scanner_unescape((struct span){text.start + 1, text.bytes - 2}, &room);
    if (memchr(text.start, '\0', text.bytes)) /* no option takes it, so it must not be repaired away */
        return json_stringn("", 1);
    char *copy = text_name(arena, text);
    json_t *loaded = copy ? json_string(copy) : NULL;
    arena_free(arena, copy);
    return loaded;
}

/* NULL for what no option takes: an object, or a list that is nested or large. */
static const json_t *load(struct arena *arena, struct scanner value)
{
    if (!scanner_at_container(&value))
        return load_scalar(arena, &value);
    struct scanner whole = value;
    if (tree_form_at(value) != FORM_VALUES || scanner_skip(&whole).bytes > MAX_OPTION_BYTES)
        return NULL;
    json_t *items = json_array();
    for (scanner_enter(&value); scanner_next_element(&value);)
        json_array_append_new(items, load_scalar(arena, &value));
    return json_array_size(items) == 1 ? json_array_get(items, 0) : items; /* R's jsonlite writes every scalar so */
}

static bool take(struct call *call, const char *key, enum option_id id, struct scanner value)
{
    const json_t *loaded = id != OPTION_COUNT             ? load(call->arena, value)
                           : scanner_at_container(&value) ? NULL
                                                          : json_null();
    return !call->arena->refused_bytes && options_take_json(call, key, loaded);
}

bool keys_take_options_at(struct table *table, struct scanner *object)
{
    struct call *call = table->call;
    struct span written;
    for (scanner_enter(object); scanner_next_member(object, &written); scanner_skip(object)) {
        struct unescaped room;
        struct key_text key = text_of(scanner_unescape(written, &room));
        if (*object->at == '{') /* a chart's configuration has "options" too, such as "layout": {…} */
            call_warn(call, "ignored_key", "\"%.60s\" in \"options\" was skipped: no option is an object.", key.text);
        else if (!options_take_member(call, key.text, load(call->arena, *object)))
            return false;
    }
    return !object->fault && !call->arena->refused_bytes;
}

bool keys_take_at(struct table *table, struct span written_key, struct scanner *value)
{
    struct unescaped room;
    struct key_text key = text_of(scanner_unescape(written_key, &room));
    if (*value->at == '{' && strcmp(key.text, "options") == 0)
        return keys_take_options_at(table, value);
    return take(table->call, key.text, option_find(key.text), *value) && scanner_skip(value).bytes;
}

bool keys_take_options(struct node *object)
{
    /* The reader of a keyed object meets all of its members itself. */
    for (struct node *member = object->form == FORM_OBJECT ? object->first : NULL; member; member = member->next) {
        if (member->is_taken || member->form != FORM_OBJECT || !span_equals(member->key, span_of("options")))
            continue;
        member->is_taken = true;
        struct scanner value = node_scan(member);
        if (!keys_take_options_at(node_table(object), &value))
            return false;
    }
    return true;
}

static enum option_id option_of(const struct node *member)
{
    return option_find(text_of(member->key).text);
}

bool keys_names_option(const struct node *member)
{
    return option_of(member) != OPTION_COUNT;
}

bool keys_may_be_option(const struct node *member)
{
    if (member->form != FORM_VALUES)
        return member->form == FORM_SCALAR;
    enum option_id id = option_of(member);
    if (id == OPTION_COUNT || (id == OPTION_PHASE && node_table(member)->wants.bins))
        return false;
    return id == OPTION_CHANNEL || id == OPTION_BANDS || node_length(member, 2) < 2;
}

static bool take_member(struct node *member, enum option_id id)
{
    member->is_taken = true;
    return take(node_call(member), text_of(member->key).text, id, node_scan(member));
}

static bool has_column(const struct table *table, size_t first, const char *name, bool is_channel)
{
    char *end;
    size_t position = strtoul(name, &end, 10), count = 0;
    for (size_t i = first; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (column_is_loosely_named(column, name))
            return true;
        count += !is_channel || census_is_channel(column);
    }
    return *end ? !is_channel && strcmp(name, "none") == 0 : position >= 1 && position <= count;
}

/* Options of free text are only checked when they are used, which would be too late to skip them. */
static bool makes_sense(const struct table *table, enum option_id id, size_t first)
{
    const struct options *options = &table->call->options;
    if (id == OPTION_WINDOW)
        return window_name_find(options->window);
    if (id == OPTION_TIME_COLUMN)
        return has_column(table, first, options->time_column, false);
    if (id == OPTION_BANDS)
        return options->bands.count > 1 ? is_digit(*options->bands.text) || *options->bands.text == '-'
                                        : strcasestr(options->bands.text, "octave") != NULL;
    for (size_t i = 0; id == OPTION_CHANNEL && i < options->channel.count; i++)
        if (!has_column(table, first, options->channel.items[i], true))
            return false;
    return true;
}

/* Leaves the member untaken, and all as it was, unless it works as the option. A second sample_rate has to agree. */
static bool try_member(struct node *member, enum option_id id, size_t first)
{
    struct table *table = node_table(member);
    struct call *call = table->call;
    struct options before = call->options;
    if (id == OPTION_SAMPLE_RATE && before.source[id] == SOURCE_BODY)
        call->options.named_in[id] = 0;
    bool is_stored = take_member(member, id);
    if (call->arena->refused_bytes)
        return false;
    if (is_stored && id == OPTION_SAMPLE_RATE && before.source[id] == SOURCE_BODY &&
        before.sample_rate_hz != call->options.sample_rate_hz)
        return stated_refuse_rates(member->parent, before.sample_rate_hz, call->options.sample_rate_hz);
    if (is_stored && (call->options.source[id] != SOURCE_BODY || makes_sense(table, id, first)))
        return true;
    member->is_taken = false;
    call->options = before;
    call->problem = problem_none();
    return true;
}

static bool chooses_columns(enum option_id id)
{
    return id == OPTION_CHANNEL || id == OPTION_TIME_COLUMN;
}

bool keys_take_first(struct node *object, enum keys_author author)
{
    for (struct node *member = object->first; member; member = member->next) {
        enum option_id id = member->is_taken || !keys_may_be_option(member) ? OPTION_COUNT : option_of(member);
        if (id == OPTION_COUNT || (author == KEYS_FOREIGN && chooses_columns(id)))
            continue;
        if (author == KEYS_CLIENT ? !take_member(member, id) : !try_member(member, id, 0))
            return false;
    }
    return true;
}

/* /fft's reply may come back whole. */
static bool is_part_of_reply(const struct node *member)
{
    return node_table(member)->wants.bins && member->form != FORM_SCALAR &&
           node_is_called(member, "frequency|warnings|chosen|" POLAR_KEYS);
}

static bool take_last(struct node *member, enum keys_author author, size_t first)
{
    struct call *call = node_call(member);
    enum option_id id = option_of(member);
    if (author == KEYS_FOREIGN && chooses_columns(id) && keys_may_be_option(member) && !try_member(member, id, first))
        return false;
    if (member->is_taken)
        return true;
    /* {"channel": {…}, "feeds": […]} describes its source, and is not asking for one. */
    bool is_description = id != OPTION_COUNT && !node_container(member->parent, "samples|" COMPLEX_KEYS);
    bool is_worth_pointing_at = census_of(member)->data_bytes && census_is_long(census_of(member)->data);
    if (is_worth_pointing_at && (id == OPTION_COUNT || is_description))
        call_warn(call, "ignored_key", "\"%.*s\" holds data too, and was skipped. To read it, say json_path=%s.",
                  SPAN_ARGUMENTS(member->key), pointer_to(member).text);
    else if (id == OPTION_COUNT && member->form == FORM_SCALAR && stated_rate_hz(member) > 0)
        call_warn(call, "ignored_key", "\"%.*s\" was skipped. To have it override any times, call it sample_rate.",
                  SPAN_ARGUMENTS(member->key));
    else if (author == KEYS_FOREIGN || is_description)
        call_warn(call, "ignored_key", "\"%.*s\" was skipped.", SPAN_ARGUMENTS(member->key));
    else
        return take_member(member, id);
    return true;
}

bool keys_take_rest(struct node *object, enum keys_author author, size_t first)
{
    if (!stated_take(object, first))
        return false;
    for (struct node *member = object->first; member; member = member->next)
        if (!member->is_taken && !is_part_of_reply(member) && !take_last(member, author, first))
            return false;
    return true;
}
