#include "api/decode/assemble/faults.h"

const struct sighting *faults_first(const struct column *column)
{
    const struct sighting *first = NULL, *word = &column->seen[CELL_WORD];
    for (enum cell_kind kind = CELL_QUANTITY; kind < CELL_KIND_COUNT; kind++) {
        const struct sighting *seen = &column->seen[kind];
        bool is_unit_of_all = kind == CELL_QUANTITY && seen->count == column_value_count(column);
        if (seen->count && !is_unit_of_all && (!first || seen->row < first->row))
            first = seen;
    }
    /* Where most cells have a unit, the word is what stands out. */
    bool is_mostly_quantities = first == &column->seen[CELL_QUANTITY] && word->count && first->count > word->count;
    return is_mostly_quantities ? word : first;
}

static const char *remedy_for(const struct column *column, const struct sighting *fault)
{
    bool has_comma = memchr(fault->text.start, ',', fault->text.bytes) && !strchr("[{", *fault->text.start);
    if (has_comma)
        return "If the comma is a decimal mark, say decimal=comma; if not, decimal=point.";
    if (fault != &column->seen[CELL_WORD] || !column_value_count(column))
        return "Correct it, or mark it as missing with null or an empty cell.";
    return column->table->has_lines
               ? "Correct it; or name it in missing, if it stands for no reading; or leave its line "
                 "out with first_row or last_row."
               : "Correct it, or name it in missing if it stands for no reading.";
}

bool faults_check(struct table *table, const struct column *column)
{
    struct call *call = table->call;
    const struct sighting *fault = faults_first(column);
    if (fault) {
        call->problem.index = fault->row;
        size_t line = source_blame(call, &table->source, fault->text.start);
        return call_fail(call, PROBLEM_BAD_SAMPLE,
                         "Sample %zu of \"%s\", on line %zu, is `%.*s`: not a number that a double can hold. %s",
                         fault->row, column_label(column).text, line, SPAN_ARGUMENTS(span_trim(fault->text)),
                         remedy_for(column, fault));
    }
    if (column->length == 0)
        return call_fail(call, PROBLEM_NO_SAMPLES, "\"%s\" holds no samples. Send at least one number%s.",
                         column_label(column).text, table->is_query_result ? ": check the query's time range" : "");
    if (column_value_count(column) > 0 || table->wants.continues)
        return true;
    call->problem.index = 0;
    return call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "Every sample of \"%s\" is missing, so there is nothing to fill from.", column_label(column).text);
}

/* With nothing to select, the first column that had anything explains why. */
bool faults_refuse_nothing(struct table *table)
{
    const struct column *empty = NULL, *time = NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (column_may_be_channel(column) && faults_first(column))
            return faults_check(table, column);
        if (column_may_be_channel(column) && !empty)
            empty = column;
        if (column->role == ROLE_TIME && column->length)
            time = column;
    }
    if (empty && !faults_check(table, empty))
        return false;
    if (empty)
        return call_fail(table->call, PROBLEM_NO_SAMPLES,
                         "\"%s\" was taken as time or side information, which leaves no samples. To use it, name it in "
                         "channel.",
                         column_label(empty).text);
    if (time)
        return call_fail(table->call, PROBLEM_NO_SAMPLES,
                         "\"%s\" is time, and there is no other column of numbers. If it holds the samples, say "
                         "time_column=none.",
                         column_label(time).text);
    return call_fail(table->call, PROBLEM_NO_SAMPLES, "%s",
                     table->is_query_result ? "The query's result is empty. Check its names and its time range."
                                            : "There are no samples. Send a list of numbers, such as [1,0,-1,0] or "
                                              "{\"samples\":[1,0,-1,0]}, or a table or an audio file.");
}
