#include "api/decode/csv/interlude.h"

#include "api/decode/time/time_names.h"

#define TOTAL_WORDS "total|totals|sum|mean|average|summe|gesamt|mittelwert|grand total|end|end of data"
#define STATISTIC_WORDS "avg|min|max|minimum|maximum|median|std|stdev|count"

enum row_kind {
    ROW_READINGS,
    ROW_MESSAGE, /* plainly no row of the table */
    ROW_DOUBTFUL /* readings with a fault or a label, unless the rows around it show otherwise */
};

bool interlude_may_start(const struct outline *outline, const struct rows *row)
{
    cell_set first = sample_first_value(&outline->usual);
    const char *at = row->at;
    if (first == 1 && is_digit(at[*at == '-']))
        return row->end - at < INTERLUDE_TAIL_BYTES;
    bool may_be_labelled = !(outline->usual.words & 1) || row->end - at < INTERLUDE_TAIL_BYTES;
    if (first > 1 && may_be_labelled && !outline->margin && is_letter(at[*at == '"']))
        return true;
    struct rows cells = *row;
    for (; first > 1 && cells.has_cell; first >>= 1)
        rows_cell(&cells);
    struct span text = cells.has_cell ? span_trim(rows_cell(&cells)) : span_of("");
    return !text.bytes || !is_digit(span_end(text)[-1]) || is_letter(*text.start);
}

static struct span first_cell(struct rows row)
{
    row.has_cell = true;
    return span_trim(rows_cell(&row));
}

/* "Total,123", or psql's "(3 rows)". Where every row has a label, "max" may be one. */
static bool is_summary(const struct outline *outline, struct rows row)
{
    struct span line = span_trim(rows_line_at(row.at, row.end)), label = first_cell(row), count = span_of(" rows)");
    label.bytes -= label.bytes && span_end(label)[-1] == ':';
    return span_among(label, TOTAL_WORDS) || (!(outline->usual.words & 1) && span_among(label, STATISTIC_WORDS)) ||
           (line.bytes > count.bytes && span_equals((struct span){span_end(line) - count.bytes, count.bytes}, count));
}

static bool has_usual_width(const struct outline *outline, const struct row_profile *row)
{
    return row->width == outline->usual.width || (outline->data.separator != SEPARATOR_BLANKS &&
                                                  row->cell_count == outline->usual.cell_count && sample_values(row));
}

static enum row_kind kind_of(const struct outline *outline, const struct row_profile *row, struct rows text)
{
    const struct row_profile *usual = &outline->usual;
    cell_set first = sample_first_value(usual), words = row->words & ~row->marks;
    if (is_summary(outline, text))
        return ROW_DOUBTFUL;
    /* Text where the first value belongs. "oops,1.5" and "ERR,ERR" are faults; any text in a lone column may be. */
    if (sample_misfits(usual, row) & first) {
        bool is_fault =
            usual->width == 1 || (has_usual_width(outline, row) && !sample_is_like_header(usual, row, text));
        return is_fault ? ROW_DOUBTFUL : ROW_MESSAGE;
    }
    /* Text and nothing else, in a table whose rows start with text or an empty cell. */
    bool is_label_of_gaps = !(words & ~usual->words) && row->cell_count == usual->cell_count;
    if (words && !sample_values(row) && !row->marks && !has_usual_width(outline, row) && !is_label_of_gaps)
        return usual->width == 1 ? ROW_DOUBTFUL : ROW_MESSAGE;
    /* A time and a message that does not fit the columns: "12.5 valve opened". */
    bool misfits_columns =
        text.separator == SEPARATOR_BLANKS ? row->width != usual->width : row->width > usual->cell_count;
    if (misfits_columns && sample_misfits(usual, row) & first << 1)
        return ROW_MESSAGE;
    if (row->follows_empty && words && !sample_values(row))
        return ROW_DOUBTFUL;
    bool has_label = words & (first - 1) & ~usual->words;
    return has_label || misfits_columns ? ROW_DOUBTFUL : ROW_READINGS;
}

static bool repeats(const struct heading *heading, struct rows row)
{
    return heading->cells.at && span_equals(span_trim(rows_line_at(heading->cells.at, heading->cells.end)),
                                            span_trim(rows_line_at(row.at, row.end)));
}

/* Other names, above a row of values. Any short message could pass for them, so the first must be time, or else an
 * empty row must set them apart. `rest` is the text below them. */
static bool is_new_header(const struct outline *outline, const struct row_profile *row, struct rows text,
                          struct rows rest)
{
    bool is_set_apart = text.separator != SEPARATOR_BLANKS && row->follows_empty;
    if (sample_values(row) || !(is_set_apart || time_name_read(first_cell(text)).hint == HINT_TIME) ||
        !rows_next(&rest))
        return false;
    struct row_profile next = sample_profile(&rest, outline->margin);
    return sample_values(&next) && sample_is_like_header(&next, row, text);
}

/* The rows up to the next that holds readings. */
struct stretch {
    const char *end;
    size_t row_count;
    struct interlude messages; /* those at its start */
    bool repeats_header;
    const char *new_header; /* or NULL */
};

static struct stretch find_stretch(const struct outline *outline, struct rows rows, bool follows_empty)
{
    struct stretch stretch = {.end = rows.end, .messages = {INTERLUDE_BETWEEN, .end = rows.at}};
    for (size_t empty_count = rows.empty_row_count; rows_next(&rows); stretch.row_count++) {
        struct rows text = rows;
        struct row_profile row = sample_profile(&rows, outline->margin);
        row.follows_empty = (follows_empty && !stretch.row_count) || rows.empty_row_count > empty_count;
        empty_count = rows.empty_row_count;
        bool is_heading = repeats(&outline->names, text) || repeats(&outline->units, text);
        enum row_kind kind = is_heading ? ROW_MESSAGE : kind_of(outline, &row, text);
        /* Once the table has been left, "1,2" in a table of three columns does not take it up again. */
        bool is_whole = has_usual_width(outline, &row) && !sample_misfits(&outline->usual, &row) &&
                        !row.times == !outline->usual.times;
        bool has_left = stretch.row_count > stretch.messages.row_count || (stretch.row_count && row.follows_empty);
        if (kind == ROW_READINGS && (is_whole || !has_left)) {
            stretch.end = text.at;
            break;
        }
        stretch.repeats_header |= is_heading;
        if (!is_heading && is_new_header(outline, &row, text, rows)) {
            rows_next(&rows);
            return (struct stretch){rows.at, stretch.row_count + 1, .new_header = text.at};
        }
        if (kind == ROW_MESSAGE && stretch.messages.row_count == stretch.row_count)
            stretch.messages = (struct interlude){INTERLUDE_BETWEEN, rows.at, .row_count = stretch.row_count + 1};
    }
    return stretch;
}

/* "Over range" at the end of a lone column may be a reading, but a sentence is not. */
static bool is_prose(const struct outline *outline, struct rows row)
{
    const size_t min_words = 3;
    struct row_profile profile = sample_profile(&row, outline->margin);
    return profile.words & 1 && profile.width >= outline->usual.width + min_words - 1;
}

struct interlude interlude_find(const struct outline *outline, struct rows row, bool follows_empty)
{
    struct stretch stretch = find_stretch(outline, row, follows_empty);
    struct interlude whole = {INTERLUDE_NONE, stretch.end, stretch.row_count, stretch.new_header};
    struct rows walker = row;
    bool has_text = sample_profile(&walker, outline->margin).words;
    bool is_set_apart =
        (follows_empty && has_text) || stretch.messages.row_count || is_summary(outline, row) || is_prose(outline, row);
    if (stretch.row_count == 0)
        return whole;
    if (stretch.new_header)
        whole.kind = INTERLUDE_NEXT_TABLE;
    else if (stretch.end == row.end && is_set_apart)
        whole.kind = INTERLUDE_FOOTER;
    else if (stretch.repeats_header && has_text)
        whole.kind = INTERLUDE_BETWEEN;
    else if (stretch.messages.row_count)
        return stretch.messages;
    return whole;
}
