#include "api/decode/csv/dialect.h"

#include "core/base/common.h"

#define SNIFFED_ROWS 48 /* the last of the sample */

static const char separators[] = {[SEPARATOR_TAB] = '\t',
                                  [SEPARATOR_SEMICOLON] = ';',
                                  [SEPARATOR_PIPE] = '|',
                                  [SEPARATOR_COMMA] = ',',
                                  [SEPARATOR_SPACE] = SEPARATOR_BLANKS};

static struct cell read_with(struct span text, char decimal_mark)
{
    return cell_read(text, (struct number_style){decimal_mark, true});
}

enum cell_kind dialect_kind_of(struct span text)
{
    enum cell_kind kind = read_with(text, '.').kind;
    return kind == CELL_WORD && memchr(text.start, ',', text.bytes) ? read_with(text, ',').kind : kind;
}

static size_t count_digits(struct span text)
{
    size_t digits = 0;
    for (size_t i = 0; i < text.bytes; i++)
        digits += is_digit(text.start[i]);
    return digits;
}

/* The right separator is the one that leaves the most digits inside well-formed cells. */
struct score {
    size_t digits;
    size_t split_digits; /* those in rows of several cells */
    size_t wordy_digits; /* those in rows that also have words */
};

static struct score score_of(struct rows rows)
{
    struct score score = {0};
    for (size_t row = 0; row < SNIFFED_ROWS && rows_next(&rows); row++) {
        size_t digits = 0, cells = 0;
        bool has_word = false;
        for (; rows.has_cell && cells < SAMPLE_CELLS; cells++) {
            struct span text = rows_cell(&rows);
            bool is_word = dialect_kind_of(text) == CELL_WORD;
            digits += is_word ? 0 : count_digits(text);
            has_word |= is_word;
        }
        if (rows.has_cell)
            rows_end_cell(&rows, span_end(rows_line_at(rows.at, rows.end)));
        score.digits += digits;
        score.split_digits += cells > 1 ? digits : 0;
        score.wordy_digits += has_word ? digits : 0;
    }
    return score;
}

/* Moves to the rows that are sniffed, and returns their text. */
static struct span find_sniffed(struct rows *rows)
{
    const char *starts[SAMPLE_ROWS];
    struct rows lines = *rows;
    size_t count = 0;
    for (; count < SAMPLE_ROWS && rows_next(&lines); count++) {
        starts[count] = lines.at;
        rows_end_cell(&lines, span_end(rows_line_at(lines.at, lines.end)));
    }
    if (count > SNIFFED_ROWS)
        rows->at = starts[count - SNIFFED_ROWS];
    return span_between(rows->at, lines.at);
}

/* "1,5" on every line is two whole numbers, or one with a decimal comma. Returns whether it is the latter. */
static bool is_decimal_column(struct table *table, struct rows rows)
{
    struct span header = {0};
    size_t with_comma = 0, without = 0;
    bool has_fraction = false;
    for (size_t row = 0; row < SAMPLE_ROWS && rows_next(&rows); row++) {
        struct span line = rows_line_at(rows.at, rows.end);
        rows_end_cell(&rows, span_end(line));
        line = span_trim(line);
        if (!line.bytes || strspn(line.start, "+-0123456789,.eE") < line.bytes || is_letter(*line.start)) {
            header = with_comma + without ? header : line;
            continue;
        }
        const char *comma = memchr(line.start, ',', line.bytes);
        if (comma && (!is_digit(comma[1]) || read_with(line, ',').kind != CELL_NUMBER))
            return false;
        with_comma += comma != NULL;
        without += comma == NULL;
        has_fraction |= comma && ((comma[1] == '0' && is_digit(comma[2])) || memcmp(line.start, "-0,", 3) == 0);
    }
    if (!with_comma || option_given(&table->call->options, OPTION_DECIMAL))
        return with_comma && table->call->options.decimal == DECIMAL_COMMA;
    if (header.bytes && memchr(header.start, ',', header.bytes))
        return false;
    if (without || has_fraction)
        return true;
    call_warn(table->call, "assumed_separator",
              header.bytes
                  ? "Lines such as 1,5 were read as one number, since the header has one name. If they are two "
                    "columns, say separator=comma."
                  : "Lines such as 1,5 were read as two columns. If they are one number with a decimal comma, "
                    "say decimal=comma.");
    return header.bytes;
}

static char sniff_separator(struct table *table, struct rows start)
{
    struct rows rows = start;
    struct span sniffed = find_sniffed(&rows);
    char best = SEPARATOR_BLANKS;
    size_t best_digits = 0;
    for (enum separator candidate = 0; candidate < SEPARATOR_SPACE; candidate++) {
        rows.separator = separators[candidate];
        if (!memchr(sniffed.start, rows.separator, sniffed.bytes))
            continue;
        struct score score = score_of(rows);
        if (score.digits > best_digits && 2 * score.split_digits >= score.digits) {
            best = rows.separator;
            best_digits = score.digits;
        }
    }
    if (best == SEPARATOR_BLANKS)
        return best;
    /* Blanks also split titles and text cells, where they find numbers that mean nothing. */
    rows.separator = SEPARATOR_BLANKS;
    struct score blanks = score_of(rows);
    size_t clean_digits = blanks.digits - blanks.wordy_digits;
    if (best == ',' && is_decimal_column(table, start))
        return SEPARATOR_BLANKS;
    bool is_better = blanks.split_digits > 0 && (4 * clean_digits > 5 * best_digits || blanks.digits > 8 * best_digits);
    return (char)(is_better ? SEPARATOR_BLANKS : best);
}

struct rows dialect_rows(struct table *table)
{
    const struct options *options = &table->call->options;
    struct rows rows = {.at = table->source.start, .end = table->source.end, .separator = ';'};
    while (rows.end > rows.at && (rows.end[-1] == '\0' || rows.end[-1] == '\x1A')) /* old loggers pad their files */
        rows.end--;
    struct span line = rows_line_at(rows.at, rows.end);
    size_t quote = *rows.at == '"', key_bytes = strlen("sep=");
    char declared = '\0';
    if (line.bytes > quote + key_bytes && span_among((struct span){rows.at + quote, key_bytes}, "sep=")) {
        declared = rows.at[quote + key_bytes];
        rows_end_cell(&rows, span_end(line));
    }
    if (option_given(options, OPTION_SEPARATOR))
        rows.separator = separators[options->separator];
    else if (declared && strchr("\t;|, :~^", declared))
        rows.separator = declared;
    else
        rows.separator = sniff_separator(table, rows);
    return rows;
}

/* What the cells show about decimal marks. */
struct evidence {
    char mark;            /* of the first cell that only one mark explains, or 0 */
    struct span doubtful; /* a cell such as "1,234", that both explain; one with a comma if there is any */
    /* A bit for each column. No writer of decimals gives both "1.200" and "938" in one, so that mark is for thousands.
     */
    uint64_t with_padding, with_no_mark;
};

static void weigh(struct evidence *evidence, size_t column, char *column_mark, struct span text)
{
    bool has_comma = memchr(text.start, ',', text.bytes), has_mark = has_comma || memchr(text.start, '.', text.bytes);
    uint64_t column_bit = column < SAMPLE_CELLS ? (uint64_t)1 << column : 0;
    if (!has_mark && count_digits(text) > 1)
        evidence->with_no_mark |= column_bit;
    if (*column_mark || !has_mark)
        return;
    enum cell_kind point = read_with(text, '.').kind, comma = read_with(text, ',').kind;
    bool fits_point = point == CELL_NUMBER || point == CELL_QUANTITY;
    bool fits_comma = comma == CELL_NUMBER || comma == CELL_QUANTITY;
    if (fits_point != fits_comma) {
        *column_mark = fits_point ? '.' : ',';
        evidence->mark = (char)(evidence->mark ? evidence->mark : *column_mark);
    } else if (fits_point && (has_comma || !evidence->doubtful.bytes)) {
        evidence->doubtful = text;
        evidence->with_padding |= span_end(text)[-1] == '0' ? column_bit : 0;
    }
}

/* For a file in which every mark could be either. The separator tells which convention wrote it, if anything does. */
static bool settle_doubt(struct table *table, char separator, struct evidence *evidence)
{
    struct call *call = table->call;
    bool has_comma = memchr(evidence->doubtful.start, ',', evidence->doubtful.bytes);
    bool marks_thousands = evidence->with_padding & evidence->with_no_mark;
    if (has_comma && separator != ';' && separator != ',' && !marks_thousands) {
        size_t line = source_blame(call, &table->source, evidence->doubtful.start);
        call_blame_option(call, OPTION_DECIMAL);
        return call_fail(
            call, PROBLEM_BAD_TABLE,
            "The comma in `%.*s`, on line %zu, could mark decimals or thousands. Say decimal=comma for the "
            "first, or decimal=point for the second.",
            SPAN_ARGUMENTS(evidence->doubtful), line);
    }
    evidence->mark = (marks_thousands ? !has_comma : has_comma && separator == ';') ? ',' : '.';
    if (has_comma || separator == ';' || marks_thousands)
        call_warn(call, "assumed_decimal", "`%.*s` was read as %.10g. If that is wrong, say decimal=%s.",
                  SPAN_ARGUMENTS(evidence->doubtful), read_with(evidence->doubtful, evidence->mark).value,
                  evidence->mark == '.' ? "comma" : "point");
    return true;
}

bool dialect_decimal_marks(struct table *table, struct rows data, char *marks, size_t count)
{
    const struct options *options = &table->call->options;
    struct evidence evidence = {0};
    size_t bytes = (size_t)(data.end - data.at);
    memset(marks, 0, count);
    if (option_given(options, OPTION_DECIMAL))
        evidence.mark = options->decimal == DECIMAL_COMMA ? ',' : '.';
    else if (data.separator != ';' && !memchr(data.at, data.separator == ',' ? '"' : ',', bytes))
        evidence.mark = '.';
    else
        for (size_t row = 0; (row < SAMPLE_ROWS || !evidence.mark) && rows_next(&data); row++)
            for (size_t column = 0; data.has_cell; column++) {
                char ignored = '\0';
                weigh(&evidence, column, column < count ? &marks[column] : &ignored, rows_cell(&data));
            }
    if (!evidence.mark && evidence.doubtful.bytes && !settle_doubt(table, data.separator, &evidence))
        return false;
    for (size_t column = 0; column < count; column++)
        marks[column] = (char)(marks[column] ? marks[column] : evidence.mark ? evidence.mark : '.');
    return true;
}
