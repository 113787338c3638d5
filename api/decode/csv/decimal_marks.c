#include "api/decode/csv/decimal_marks.h"

#include "api/advice.h"
#include "core/base/common.h"

/* What the cells show. The sets have a bit for each column. */
struct evidence {
    char mark;            /* of the first cell that only one mark explains, or 0 */
    struct span doubtful; /* a cell such as "1,234", that both explain; one with a comma if there is any */
    uint64_t with_doubt, with_padding, with_no_mark;
    bool has_dotted_date;
};

static struct cell read_with(struct span text, char decimal_mark)
{
    return cell_read(text, (struct number_style){decimal_mark, true});
}

static bool is_amount(struct cell cell)
{
    return cell.kind == CELL_NUMBER || cell.kind == CELL_QUANTITY;
}

static void weigh(struct evidence *evidence, size_t column, char *column_mark, struct span text)
{
    bool has_comma = memchr(text.start, ',', text.bytes), has_mark = has_comma || memchr(text.start, '.', text.bytes);
    uint64_t column_bit = column < SAMPLE_CELLS ? (uint64_t)1 << column : 0;
    if (!has_mark && dialect_count_digits(text) > 1)
        evidence->with_no_mark |= column_bit;
    if (*column_mark || !has_mark)
        return;
    struct cell with_point = read_with(text, '.');
    bool fits_point = is_amount(with_point), fits_comma = is_amount(read_with(text, ','));
    evidence->has_dotted_date |= with_point.kind == CELL_DATE && with_point.date_traits & DATE_IS_DOTTED;
    if (fits_point != fits_comma) {
        *column_mark = fits_point ? '.' : ',';
        evidence->mark = (char)(evidence->mark ? evidence->mark : *column_mark);
    } else if (fits_point) {
        evidence->doubtful = has_comma || !evidence->doubtful.bytes ? text : evidence->doubtful;
        evidence->with_doubt |= column_bit;
        evidence->with_padding |= span_end(text)[-1] == '0' ? column_bit : 0;
    }
}

/* No writer of decimals gives both "1.200" and "938" in one column. */
static bool marks_thousands(const struct evidence *evidence)
{
    return evidence->with_padding & evidence->with_no_mark;
}

/* Between semicolons, "1.234" beside "31.05.2024", or above "938", is most likely a whole number. */
static bool suggests_thousands(const struct evidence *evidence)
{
    return evidence->has_dotted_date || (evidence->with_doubt & evidence->with_no_mark);
}

static bool refuse_doubt(struct table *table, struct span doubtful)
{
    size_t line = source_blame(table->call, &table->source, doubtful.start);
    call_blame_option(table->call, OPTION_DECIMAL);
    return call_fail(table->call, PROBLEM_BAD_TABLE,
                     "The comma in `%.*s`, on line %zu, could mark decimals or thousands. Say decimal=comma for the "
                     "first, or decimal=point for the second.",
                     SPAN_ARGUMENTS(doubtful), line);
}

/* For a file in which every mark could be either. The separator tells which convention wrote it, if anything does. */
static bool settle_doubt(struct table *table, char separator, struct evidence *evidence)
{
    struct call *call = table->call;
    struct span doubtful = evidence->doubtful;
    bool has_comma = memchr(doubtful.start, ',', doubtful.bytes), is_thousands = marks_thousands(evidence);
    if (has_comma && separator != ';' && separator != ',' && !is_thousands)
        return refuse_doubt(table, doubtful);
    struct advice as_thousands = ADVICE({OPTION_DECIMAL, "comma"});
    bool is_advised = !has_comma && !is_thousands && separator == ';' && suggests_thousands(evidence);
    if (is_advised &&
        advice_choose(call, as_thousands, "The point in `%.*s` stands between thousands, to judge by the other cells.",
                      SPAN_ARGUMENTS(doubtful))) {
        evidence->mark = ',';
        return true;
    }
    bool comma_marks_decimals = is_thousands ? !has_comma : has_comma && separator == ';';
    evidence->mark = comma_marks_decimals ? ',' : '.';
    if (has_comma || separator == ';' || is_thousands)
        call_warn(call, "assumed_decimal", "`%.*s` was read as %.10g. If that is wrong, say decimal=%s.",
                  SPAN_ARGUMENTS(doubtful), read_with(doubtful, evidence->mark).value,
                  comma_marks_decimals ? "point" : "comma");
    if (is_advised)
        advice_add_to_warning(call, as_thousands);
    return true;
}

/* Between commas, a number can hold one only in quotes. Semicolons suggest points between thousands, comma or not. */
static bool may_have_other_mark(struct rows data)
{
    return data.separator == ';' || memchr(data.at, data.separator == ',' ? '"' : ',', (size_t)(data.end - data.at));
}

static void weigh_rows(struct evidence *evidence, struct rows data, char *marks, size_t count)
{
    for (size_t row = 0; (row < SAMPLE_ROWS || !evidence->mark) && rows_next(&data); row++)
        for (size_t column = 0; data.has_cell; column++) {
            char ignored = '\0';
            weigh(evidence, column, column < count ? &marks[column] : &ignored, rows_cell(&data));
        }
}

bool decimal_marks_find(struct table *table, struct rows data, char *marks, size_t count)
{
    const struct options *options = &table->call->options;
    struct evidence evidence = {0};
    char earlier_mark = table->wants.dialect.decimal_mark;
    memset(marks, 0, count);
    if (option_given(options, OPTION_DECIMAL))
        evidence.mark = options->decimal == DECIMAL_COMMA ? ',' : '.';
    else if (earlier_mark == ',' || may_have_other_mark(data))
        weigh_rows(&evidence, data, marks, count);
    else if (count == 1 && memchr(data.at, '.', min_size((size_t)(data.end - data.at), KIB)))
        evidence.mark = '.'; /* so that a stream will not take a later "3,4" for one number */
    evidence.mark = (char)(evidence.mark ? evidence.mark : earlier_mark);
    if (!evidence.mark && evidence.doubtful.bytes && !settle_doubt(table, data.separator, &evidence))
        return false;
    table->dialect.decimal_mark = evidence.mark;
    for (size_t column = 0; column < count; column++)
        if (!marks[column])
            marks[column] = (char)(evidence.mark ? evidence.mark : '.');
    return true;
}
