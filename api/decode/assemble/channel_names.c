#include "api/decode/assemble/channel_names.h"

#include <stdio.h>

static const char *format_name(struct table *table, const char *first, const char *joint, const char *second)
{
    size_t bytes = strlen(first) + strlen(joint) + strlen(second) + 1;
    char *name = arena_alloc(table->call->arena, bytes, 1);
    if (name)
        snprintf(name, bytes, "%s%s%s", first, joint, second);
    return name;
}

/* A column goes by its series' name if its own says nothing, and by both if its own is not enough. */
static const char *full_name(struct table *table, const struct column *column, const json_t *name_counts)
{
    if (column->series_name && (!column->name || column_is_named(column, "value|" SAMPLES_NAME)))
        return column->series_name;
    if (!column->name)
        return format_name(table, column_label(column).text, "", "");
    bool is_batch_part = table->call->options.batch && column_is_named(column, "re|im|magnitude|phase");
    if (column->series_name && (is_batch_part || json_integer_value(json_object_get(name_counts, column->name)) > 1))
        return format_name(table, column->series_name, ".", column->name);
    return column->name;
}

static json_int_t count_name(json_t *counts, const char *name)
{
    json_int_t count = json_integer_value(json_object_get(counts, name)) + 1;
    json_object_set_new_nocheck(counts, name, json_integer(count));
    return count;
}

bool channel_names_settle(struct table *table)
{
    json_t *own_counts = NULL, *counts = NULL;
    if (table->column_count > 1) {
        own_counts = json_object();
        counts = json_object();
        for (size_t i = 0; i < table->column_count; i++)
            if (column_may_be_channel(table->columns[i]) && table->columns[i]->name)
                count_name(own_counts, table->columns[i]->name);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!column_may_be_channel(column))
            continue;
        const char *base = full_name(table, column, own_counts), *name = base;
        while (name && counts && count_name(counts, name) > 1) {
            char suffix[24];
            json_int_t number =
                name == base ? json_integer_value(json_object_get(counts, base)) : count_name(counts, base);
            snprintf(suffix, sizeof suffix, "%lld", number);
            name = format_name(table, base, "_", suffix);
            if (table->call->arena->refused_bytes)
                return false;
        }
        if (!(column->name = name))
            return false;
    }
    return true;
}
