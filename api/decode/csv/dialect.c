#include "api/decode/csv/dialect.h"

#include "core/base/common.h"

#define SNIFFED_ROWS 48 /* the last of the sample, which are past any preamble */
#define DECLARATION "sep="
#define DECLARABLE "\t;|, :~^"

/* Blanks also split titles and text cells, where they find numbers that mean nothing. So they win only with a quarter
 * more digits in rows that have no words, or with so many more that the other separator is a stray one. */
#define BLANKS_CLEAN_MARGIN 1.25
#define BLANKS_OVERWHELMING_MARGIN 8

/* On a tie the earlier wins: "1,5;2,5" has as many digits in well-formed cells either way. */
static const char separators[] = {[SEPARATOR_TAB] = '\t',
                                  [SEPARATOR_SEMICOLON] = ';',
                                  [SEPARATOR_PIPE] = '|',
                                  [SEPARATOR_COMMA] = ',',
                                  [SEPARATOR_SPACE] = SEPARATOR_BLANKS};

static enum cell_kind kind_with(struct span text, char decimal_mark)
{
    return cell_read(text, (struct number_style){decimal_mark, true}).kind;
}

enum cell_kind dialect_kind_of(struct span text)
{
    enum cell_kind kind = kind_with(text, '.');
    return kind == CELL_WORD && memchr(text.start, ',', text.bytes) ? kind_with(text, ',') : kind;
}

size_t dialect_count_digits(struct span text)
{
    size_t digits = 0;
    for (size_t i = 0; i < text.bytes; i++)
        digits += is_digit(text.start[i]);
    return digits;
}

/* The digits that a separator leaves inside well-formed cells. The right one leaves the most. */
struct digits {
    size_t all;
    size_t in_split_rows; /* of several cells */
    size_t in_clean_rows; /* with no word */
};

static struct digits digits_with(struct rows rows, char separator)
{
    struct digits digits = {0};
    rows.separator = separator;
    for (size_t row = 0; row < SNIFFED_ROWS && rows_next(&rows); row++) {
        size_t in_row = 0, cells = 0;
        bool has_word = false;
        for (; rows.has_cell && cells < SAMPLE_CELLS; cells++) {
            struct span text = rows_cell(&rows);
            bool is_word = dialect_kind_of(text) == CELL_WORD;
            in_row += is_word ? 0 : dialect_count_digits(text);
            has_word |= is_word;
        }
        if (rows.has_cell)
            rows_pass_line(&rows);
        digits.all += in_row;
        digits.in_split_rows += cells > 1 ? in_row : 0;
        digits.in_clean_rows += has_word ? 0 : in_row;
    }
    return digits;
}

/* Moves to the rows that are sniffed, and returns their text. Text at the end, such as a legend, is left out. */
static struct span find_sniffed(struct rows *rows)
{
    const char *starts[SAMPLE_ROWS], *end = rows->at;
    size_t count = 0, numeric_count = 0;
    for (struct rows lines = *rows; count < SAMPLE_ROWS && rows_next(&lines);) {
        struct span line = rows_line_at(lines.at, lines.end);
        starts[count++] = lines.at;
        rows_pass_line(&lines);
        if (!numeric_count || dialect_count_digits((struct span){line.start, min_size(line.bytes, KIB)})) {
            numeric_count = count;
            end = lines.at;
        }
    }
    if (numeric_count > SNIFFED_ROWS)
        rows->at = starts[numeric_count - SNIFFED_ROWS];
    return span_between(rows->at, end);
}

/* Lines that could each be one number, with or without a decimal comma. */
struct lone_numbers {
    struct span header; /* the last line of text above them */
    size_t with_comma, without_comma;
    bool has_fraction; /* "1,05" or "-0,5", which no one writes for two whole numbers */
};

static bool find_lone_numbers(struct rows rows, struct lone_numbers *found)
{
    *found = (struct lone_numbers){0};
    for (size_t row = 0; row < SAMPLE_ROWS && rows_next(&rows); row++, rows_pass_line(&rows)) {
        struct span line = span_trim(rows_line_at(rows.at, rows.end));
        if (!line.bytes || strspn(line.start, "+-0123456789,.eE") < line.bytes || is_letter(*line.start)) {
            found->header = found->with_comma + found->without_comma ? found->header : line;
            continue;
        }
        const char *comma = memchr(line.start, ',', line.bytes);
        if (!comma) {
            found->without_comma++;
            continue;
        }
        if (!is_digit(comma[1]) || kind_with(line, ',') != CELL_NUMBER)
            return false;
        found->with_comma++;
        found->has_fraction |= (comma[1] == '0' && is_digit(comma[2])) || memcmp(line.start, "-0,", 3) == 0;
    }
    return found->with_comma > 0;
}

/* "1,5" on every line is two whole numbers, or one with a decimal comma. Returns whether it is the latter. */
static bool is_decimal_column(struct call *call, struct rows rows)
{
    struct lone_numbers lines;
    if (!find_lone_numbers(rows, &lines))
        return false;
    if (option_given(&call->options, OPTION_DECIMAL))
        return call->options.decimal == DECIMAL_COMMA;
    if (lines.header.bytes && memchr(lines.header.start, ',', lines.header.bytes))
        return false;
    if (lines.without_comma || lines.has_fraction)
        return true;
    call_warn(call, "assumed_separator",
              lines.header.bytes
                  ? "Lines such as 1,5 were read as one number, since the header has one name. If they are two "
                    "columns, say separator=comma."
                  : "Lines such as 1,5 were read as two columns. If they are one number with a decimal comma, "
                    "say decimal=comma.");
    return lines.header.bytes;
}

static bool do_blanks_win(struct rows rows, size_t rival_digits)
{
    struct digits blanks = digits_with(rows, SEPARATOR_BLANKS);
    return blanks.in_split_rows > 0 && ((double)blanks.in_clean_rows > BLANKS_CLEAN_MARGIN * (double)rival_digits ||
                                        blanks.all > BLANKS_OVERWHELMING_MARGIN * rival_digits);
}

static char sniff_separator(struct call *call, struct rows start)
{
    struct rows rows = start;
    struct span sniffed = find_sniffed(&rows);
    char best = SEPARATOR_BLANKS;
    size_t best_digits = 0;
    for (enum separator candidate = 0; candidate < SEPARATOR_SPACE; candidate++) {
        if (!memchr(sniffed.start, separators[candidate], sniffed.bytes))
            continue;
        struct digits digits = digits_with(rows, separators[candidate]);
        bool splits_most_rows = 2 * digits.in_split_rows >= digits.all; /* and not just a title */
        if (digits.all > best_digits && splits_most_rows) {
            best = separators[candidate];
            best_digits = digits.all;
        }
    }
    if (best == SEPARATOR_BLANKS || (best == ',' && is_decimal_column(call, start)) || do_blanks_win(rows, best_digits))
        return SEPARATOR_BLANKS;
    return best;
}

/* Excel's "sep=;" as a first line. Moves past it, and returns the separator or 0. */
static char take_declaration(struct rows *rows)
{
    size_t quote = *rows->at == '"', key_bytes = strlen(DECLARATION);
    if (rows_line_at(rows->at, rows->end).bytes <= quote + key_bytes ||
        !span_among((struct span){rows->at + quote, key_bytes}, DECLARATION))
        return '\0';
    char declared = rows->at[quote + key_bytes];
    rows_pass_line(rows);
    return (char)(declared && strchr(DECLARABLE, declared) ? declared : '\0');
}

struct rows dialect_rows(struct table *table, const char *judged, const char *end)
{
    const struct options *options = &table->call->options;
    struct rows rows = {.at = table->source.start, .end = end, .separator = ';'};
    while (rows.end > rows.at && (rows.end[-1] == '\0' || rows.end[-1] == '\x1A')) /* old loggers pad their files */
        rows.end--;
    char declared = take_declaration(&rows), known = (char)(declared ? declared : table->wants.dialect.separator);
    struct rows sniffed = rows;
    sniffed.at = judged && judged > rows.at && judged < rows.end ? judged : rows.at;
    if (option_given(options, OPTION_SEPARATOR))
        rows.separator = separators[options->separator];
    else
        rows.separator = (char)(known ? known : sniff_separator(table->call, sniffed));
    return rows;
}
