#include "api/decode/assemble/wide_table.h"

#include "api/decode/time/date.h"

#define MIN_PARTS 12

static bool names_part_of_row(const struct column *column)
{
    if (!column->name || !column_holds_readings(column))
        return false;
    struct span name = span_of(column->name);
    struct cell cell;
    return date_month(name) || (date_read(name, &cell) && cell.kind != CELL_DATE);
}

void wide_table_warn(const struct table *table)
{
    const struct column *first = NULL, *last = NULL;
    size_t count = 0;
    for (size_t i = 0; i < table->column_count && table->column_count >= MIN_PARTS; i++)
        if (names_part_of_row(table->columns[i])) {
            last = table->columns[i];
            first = count++ ? first : last;
        }
    if (count >= MIN_PARTS && !option_given(&table->call->options, OPTION_CHANNEL))
        call_warn(
            table->call, "possible_wrapped",
            "Columns \"%s\" to \"%s\" were each read as a channel, so no cycle within a row can show. If they are "
            "one series, send those columns alone, with wrapped=true and sample_rate.",
            column_label(first).text, column_label(last).text);
}
