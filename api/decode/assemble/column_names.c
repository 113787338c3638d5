#include "api/decode/assemble/column_names.h"

#include <stdlib.h>

#define SERIES_WORDS                                                                                                   \
    "series|sensor|sensors|name|topic|entity|metric|device|channel|tag|tagname|variable|parameter|param|field|"        \
    "measurement|key|station|stn|site|location|host|instance|node|meter|symbol|ticker|item|signal|probe|axis|id|"      \
    "type|element|quantity|register|mac|room|country|region|city"
#define UNIT_WORDS "unit|units|uom|einheit"
#define BOOKKEEPING_WORDS                                                                                              \
    "id|no|nr|number|code|serial|table|station|stn|site|lat|latitude|lon|lng|longitude|elevation|version"

static bool is_capital(char c)
{
    return c >= 'A' && c <= 'Z';
}

/* Splits "entity_id" and "sensorId" alike. */
static bool has_word(const struct column *column, const char *words)
{
    for (const char *at = column->name; at && *at;) {
        const char *start = at++;
        if (!is_letter(*start))
            continue;
        while (is_letter(*at) && !(is_capital(*at) && !is_capital(at[-1])))
            at++;
        if (span_among(span_between(start, at), words))
            return true;
    }
    return false;
}

bool column_names_unit(const struct column *column)
{
    return has_word(column, UNIT_WORDS);
}

bool column_names_series(const struct column *column)
{
    return has_word(column, SERIES_WORDS) && !has_word(column, "status|state|quality|flag|event|error|day");
}

bool column_names_bookkeeping(const struct column *column)
{
    return has_word(column, BOOKKEEPING_WORDS);
}

bool column_names_counter(const struct column *column)
{
    return has_word(column,
                    "index|idx|count|counter|cnt|seq|sequence|packet|sample|frame|record|row|no|nr|num|number|id");
}

struct column *column_names_find(struct column *const *columns, size_t count, const char *name)
{
    char *end;
    size_t position = strtoul(name, &end, 10);
    struct column *found = !*end && position >= 1 && position <= count ? columns[position - 1] : NULL;
    for (size_t i = 0; i < count; i++) {
        if (columns[i]->name && strcmp(columns[i]->name, name) == 0)
            return columns[i];
        if (!found && column_is_loosely_named(columns[i], name))
            found = columns[i];
    }
    return found;
}
