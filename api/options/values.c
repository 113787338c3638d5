#include "api/options/values.h"

#include "api/advice.h"
#include "api/jansson_arena.h"
#include "api/number/number.h"
#include "api/options/names.h"
#include "api/options/quantity.h"
#include "api/options/table.h"
#include "api/routes/table.h"
#include "core/base/common.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LARGE_BOUND 1e15 /* bounds beyond this are not worth telling */

static bool read_flag(const char *text, bool *flag)
{
    static const char *const words[] = {"false", "true", "0", "1", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *flag = i % 2;
            return true;
        }
    }
    return false;
}

static bool spells_word(const char *text, const struct option_word *word)
{
    for (size_t i = 0; i < COUNT_OF(word->synonyms) && word->synonyms[i]; i++)
        if (option_same_spelling(text, word->synonyms[i]))
            return true;
    return option_same_spelling(text, word->text);
}

static bool read_word(enum option_id id, const struct route *route, const char *text, unsigned *value)
{
    for (unsigned i = 0; i < option_table[id].word_count; i++) {
        if (option_word_applies(id, i, route) && spells_word(text, &option_table[id].words[i])) {
            *value = i;
            return true;
        }
    }
    return false;
}

static bool read_number(const struct option_spec *spec, const char *text, double *number)
{
    return (spec->in_hertz ? quantity_read_hertz : quantity_read_number)(text, number) &&
           (spec->above_min ? *number > spec->min : *number >= spec->min) &&
           (spec->below_max ? *number < spec->max : *number <= spec->max);
}

/* For every type but a list. Text is not copied. */
static bool read_scalar(enum option_id id, const struct route *route, const char *text, struct options *options)
{
    const struct option_spec *spec = &option_table[id];
    void *field = (char *)options + spec->offset;
    double number;
    switch (spec->type) {
    case TYPE_FLAG:
        return read_flag(text, field);
    case TYPE_WORD:
        return read_word(id, route, text, field);
    case TYPE_NUMBER:
        return read_number(spec, text, field);
    case TYPE_COUNT:
        if (!read_number(spec, text, &number) || number != floor(number))
            return false;
        *(size_t *)field = (size_t)number;
        return true;
    default:
        *(const char **)field = text;
        return *text != '\0';
    }
}

static void list_words(enum option_id id, const struct route *route, char *out, size_t capacity)
{
    size_t left = 0, length = 0;
    for (unsigned i = 0; i < option_table[id].word_count; i++)
        left += option_word_applies(id, i, route);
    for (unsigned i = 0; left > 0 && length < capacity; i++) {
        if (!option_word_applies(id, i, route))
            continue;
        left--;
        const char *joint = left > 1 ? ", " : left == 1 ? " or " : "";
        length += (size_t)snprintf(out + length, capacity - length, "%s%s", option_word(id, i), joint);
    }
}

static void describe_values(enum option_id id, const struct route *route, char *out, size_t capacity)
{
    const struct option_spec *spec = &option_table[id];
    if (spec->type == TYPE_WORD) {
        list_words(id, route, out, capacity);
    } else if (spec->type == TYPE_COUNT || spec->type == TYPE_NUMBER) {
        int length = snprintf(out, capacity, spec->type == TYPE_COUNT ? "a whole number" : "a number");
        if (spec->min > -LARGE_BOUND)
            length +=
                snprintf(out + length, capacity - length, " %s %g", spec->above_min ? "above" : "from", spec->min);
        if (spec->max < LARGE_BOUND)
            snprintf(out + length, capacity - length, " to %s%g", spec->below_max ? "just under " : "", spec->max);
    } else {
        snprintf(out, capacity, "%s",
                 spec->type == TYPE_FLAG   ? "true or false"
                 : spec->type == TYPE_TEXT ? "a name"
                                           : "one value or a short list");
    }
}

static bool refuse(struct call *call, enum option_id id, const char *given)
{
    const struct option_spec *spec = &option_table[id];
    char values[160] = "";
    describe_values(id, call->request->route, values, sizeof values);
    if (!given)
        return call_fail_option(call, id, "%s (%s) must be %s.", spec->name, spec->help, values);
    for (size_t i = 0; i < spec->word_count; i++)
        if (spec->words[i].only_for && spells_word(given, &spec->words[i]))
            return call_fail_option(call, id, "%s=%s is only for %s. Here %s must be %s.", spec->name,
                                    spec->words[i].text, route_list_taking(spec->words[i].only_for, " and ").text,
                                    spec->name, values);
    return call_fail_option(call, id, "%s (%s) must be %s, not \"%.60s\".", spec->name, spec->help, values, given);
}

static struct option_list *list_field(struct call *call, enum option_id id)
{
    return (struct option_list *)((char *)&call->options + option_table[id].offset);
}

static char *trimmed_copy(struct arena *arena, const char *text, size_t length)
{
    for (; length > 0 && *text == ' '; length--)
        text++;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    return arena_copy_text(arena, text, length);
}

static bool split_list(struct call *call, enum option_id id, const char *text)
{
    struct option_list *list = list_field(call, id);
    *list = (struct option_list){.text = text, .count = 1};
    for (const char *at = text; *at; at++)
        list->count += *at == ',';
    list->items = arena_alloc(call->arena, list->count, sizeof *list->items);
    if (!list->items)
        return false;
    for (size_t i = 0; i < list->count; i++) {
        size_t length = strcspn(text, ",");
        list->items[i] = trimmed_copy(call->arena, text, length);
        if (!list->items[i])
            return false;
        text += length + 1;
    }
    return *list->text || refuse(call, id, NULL);
}

/* In a query '+' means a blank, but nobody who types 1e+3 means that. */
static void restore_exponent_signs(char *text)
{
    for (size_t i = 2; text[0] && text[1] && text[i]; i++)
        if (text[i] == ' ' && tolower((unsigned char)text[i - 1]) == 'e' && isdigit((unsigned char)text[i + 1]))
            text[i] = '+';
}

bool option_store_text(struct call *call, enum option_id id, const char *text)
{
    const struct option_spec *spec = &option_table[id];
    text = !*text && spec->bare_value ? spec->bare_value : text;
    char *copy = trimmed_copy(call->arena, text, strlen(text));
    if (!copy)
        return false;
    if (!spec->is_name)
        restore_exponent_signs(copy);
    if (spec->type == TYPE_LIST)
        return split_list(call, id, copy);
    return read_scalar(id, call->request->route, copy, &call->options) || refuse(call, id, copy);
}

/* NULL for anything but a string, number or boolean, and when there is no memory. */
static const char *scalar_as_text(struct arena *arena, const json_t *value)
{
    if (json_is_boolean(value))
        return json_is_true(value) ? "true" : "false";
    if (json_is_string(value))
        return strlen(json_string_value(value)) == json_string_length(value) ? json_string_value(value) : NULL;
    if (!json_is_number(value))
        return NULL;
    char text[NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES];
    return arena_copy_text(arena, text, (size_t)(number_print(text, json_number_value(value), 0) - text));
}

static bool store_json_list(struct call *call, enum option_id id, const json_t *array)
{
    struct option_list *list = list_field(call, id);
    list->count = json_array_size(array);
    list->items = arena_alloc(call->arena, list->count, sizeof *list->items);
    if (!list->items)
        return false;
    size_t text_bytes = 0;
    for (size_t i = 0; i < list->count; i++) {
        list->items[i] = scalar_as_text(call->arena, json_array_get(array, i));
        if (!list->items[i])
            return refuse(call, id, NULL);
        text_bytes += strlen(list->items[i]) + 1;
    }
    char *text = arena_alloc(call->arena, text_bytes, 1);
    list->text = text;
    for (size_t i = 0; text && i < list->count; i++) {
        text = stpcpy(text, list->items[i]);
        *text++ = i + 1 < list->count ? ',' : '\0';
    }
    return text != NULL;
}

bool option_store_json(struct call *call, enum option_id id, const json_t *value)
{
    if (option_table[id].type == TYPE_LIST && json_array_size(value) > 0)
        return store_json_list(call, id, value);
    const char *text = scalar_as_text(call->arena, value);
    return text ? option_store_text(call, id, text) : refuse(call, id, NULL);
}

json_t *option_setting_as_json(struct option_setting setting)
{
    enum option_type type = option_table[setting.option].type;
    bool flag;
    double number;
    if (type == TYPE_FLAG && read_flag(setting.value, &flag))
        return json_boolean(flag);
    if ((type == TYPE_COUNT || type == TYPE_NUMBER) && quantity_read_number(setting.value, &number))
        return type == TYPE_COUNT ? json_integer((json_int_t)number) : json_real(number);
    if (type == TYPE_LIST && strcmp(setting.value, "true") == 0)
        return json_true();
    bool is_plain_number = type == TYPE_LIST && quantity_read_number(setting.value, &number) &&
                           strcmp(advice_number(number).text, setting.value) == 0;
    return is_plain_number ? json_real(number) : jansson_repaired_string(setting.value);
}

struct options option_defaults(const struct route *route)
{
    struct options options = {0};
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const char *fallback = option_applies(id, route) ? option_fallback(id, route) : NULL;
        if (fallback && !read_scalar(id, route, fallback, &options))
            abort(); /* the tables contradict themselves */
    }
    return options;
}
