#include "api/decode/workbook/sheet.h"

#include "api/decode/table/table.h"
#include "api/decode/workbook/serial.h"
#include "api/decode/workbook/xml.h"
#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>

/* Eight times what Excel allows. Rows that are left out cost the sender nothing, and us a byte each. */
#define MAX_ROW ((size_t)1 << 23)

enum cell_type {
    HOLDS_NUMBER,
    HOLDS_SHARED_STRING,
    HOLDS_ERROR,
    HOLDS_TEXT /* or a date in ISO 8601, or a truth value as 0 or 1 */
};

struct reference {
    char text[16]; /* "B7" */
};

struct writing {
    struct book *book;
    struct call *call;
    size_t most_number_rows; /* at which to stop */

    size_t row, column; /* of the present cell, from 1 */
    enum cell_type type;
    enum serial_kind format;
    bool has_formula, is_in_value, is_in_guide;
    char value[BOOK_MAX_TEXT_BYTES + 1];
    size_t value_bytes;

    struct buffer text;
    size_t text_row, text_column; /* where the text has got to */
    size_t width;
    size_t number_count, number_row_count, last_number_row;
    size_t uncomputed_count, stray_count;
    struct reference first_uncomputed, first_stray;
};

static struct reference present_reference(const struct writing *writing)
{
    char letters[8] = "", *first = letters + sizeof letters - 1;
    for (size_t rest = writing->column; rest && first > letters; rest = (rest - 1) / 26)
        *--first = (char)('A' + (rest - 1) % 26);
    struct reference reference;
    snprintf(reference.text, sizeof reference.text, "%.7s%u", first, (unsigned)(writing->row % (2 * MAX_ROW)));
    return reference;
}

static bool check_text_size(struct call *call, size_t bytes)
{
    if (bytes <= call->settings->max_body_bytes)
        return !call->arena->refused_bytes;
    call->problem.limit = call->settings->max_body_bytes;
    return call_fail(call, PROBLEM_TOO_LARGE,
                     "As text the sheet takes at least %zu bytes, and the limit is %zu (--max-body). Delete the cells "
                     "that are not part of its table, or raise the limit.",
                     bytes, call->settings->max_body_bytes);
}

static void repeat(struct buffer *text, char c, size_t count)
{
    char *at = count ? buffer_reserve(text, count) : NULL;
    if (at) {
        memset(at, c, count);
        buffer_commit(text, at + count);
    }
}

static bool move_to_cell(struct writing *writing)
{
    bool is_behind = writing->row < writing->text_row ||
                     (writing->row == writing->text_row && writing->width && writing->column <= writing->text_column);
    if (is_behind)
        return archive_refuse(writing->book->archive, "its cell %s is out of order", present_reference(writing).text);
    if (writing->row > writing->text_row)
        writing->text_column = 1;
    repeat(&writing->text, '\n', writing->row - writing->text_row);
    repeat(&writing->text, '\t', writing->column - writing->text_column);
    writing->text_row = writing->row;
    writing->text_column = writing->column;
    writing->width = max_size(writing->width, writing->column);
    return true;
}

/* Tabs and line ends become blanks. Only a quote at the start of a cell means anything to a table's reader. */
static void put_text(struct buffer *text, struct span words)
{
    char *at = buffer_reserve(text, 2 * words.bytes + 2);
    if (!at)
        return;
    bool is_quoted = *words.start == '"';
    if (is_quoted)
        *at++ = '"';
    for (const char *c = words.start; c < span_end(words); c++) {
        *at++ = (char)((unsigned char)*c < ' ' ? ' ' : *c);
        if (is_quoted && *c == '"')
            *at++ = '"';
    }
    if (is_quoted)
        *at++ = '"';
    buffer_commit(text, at);
}

/* Numbers keep their digits, so that they are rounded once. Text beside them may need decimal=comma. */
static void put_number(struct writing *writing, struct span digits)
{
    char date[SERIAL_TEXT_BYTES], *point = strchr(writing->value, '.');
    size_t date_bytes = writing->format == SERIAL_NUMBER ? 0
                                                         : serial_print(strtod(writing->value, NULL), writing->format,
                                                                        writing->book->counts_from_1904, date);
    const struct options *options = &writing->call->options;
    if (point && option_given(options, OPTION_DECIMAL) && options->decimal == DECIMAL_COMMA)
        *point = ',';
    put_text(&writing->text, date_bytes ? (struct span){date, date_bytes} : digits);
}

static void count_number(struct writing *writing)
{
    writing->number_count++;
    writing->number_row_count += writing->last_number_row != writing->row;
    writing->last_number_row = writing->row;
}

static bool finish_cell(struct writing *writing)
{
    writing->value[writing->value_bytes] = 0;
    struct span value = {writing->value, writing->value_bytes};
    if (writing->type == HOLDS_SHARED_STRING && value.bytes &&
        !book_string(writing->book, strtoul(writing->value, NULL, 10), &value))
        return archive_refuse(writing->book->archive, "its cell %s refers to a string that is missing",
                              present_reference(writing).text);
    value = span_trim(value);
    if (!value.bytes && writing->has_formula && writing->type == HOLDS_NUMBER && writing->uncomputed_count++ == 0)
        writing->first_uncomputed = present_reference(writing);
    if (!value.bytes)
        return true;
    if (writing->column > MAX_COLUMNS) {
        if (writing->stray_count++ == 0)
            writing->first_stray = present_reference(writing);
        return true;
    }
    if (!move_to_cell(writing))
        return false;
    if (writing->type == HOLDS_NUMBER)
        put_number(writing, value);
    else
        put_text(&writing->text, writing->type == HOLDS_ERROR ? span_of("NaN") : value);
    if (writing->type == HOLDS_NUMBER || is_digit(value.start[value.bytes > 1 && *value.start == '-']))
        count_number(writing); /* exports often store numbers as text */
    return check_text_size(writing->call, writing->text.length) &&
           writing->number_row_count < writing->most_number_rows;
}

/* Rows and cells that do not say where they are follow the one before. */
static bool start_row(struct writing *writing, const char *number)
{
    writing->row = *number ? strtoul(number, NULL, 10) : writing->row + 1;
    writing->column = 0;
    return (writing->row >= 1 && writing->row <= MAX_ROW) ||
           archive_refuse(writing->book->archive, "it has a row numbered %zu", writing->row);
}

static void start_cell(struct writing *writing, const char **attributes)
{
    size_t column = 0;
    for (const char *at = xml_attribute(attributes, "r"); is_letter(*at) && column < MAX_ROW; at++)
        column = column * 26 + (size_t)((*at | ' ') - 'a' + 1);
    writing->column = column ? column : writing->column + 1;

    const char *type = xml_attribute(attributes, "t");
    writing->type = !*type || xml_is(type, "n") ? HOLDS_NUMBER
                    : xml_is(type, "s")         ? HOLDS_SHARED_STRING
                    : xml_is(type, "e")         ? HOLDS_ERROR
                                                : HOLDS_TEXT;
    const struct buffer *styles = &writing->book->styles;
    size_t style = strtoul(xml_attribute(attributes, "s"), NULL, 10);
    writing->format = style < styles->length ? (enum serial_kind)styles->bytes[style] : SERIAL_NUMBER;
    writing->has_formula = false;
    writing->value_bytes = 0;
}

static bool start_element(void *context, const char *name, const char **attributes)
{
    struct writing *writing = context;
    writing->is_in_guide |= xml_is(name, "rPh");
    writing->has_formula |= xml_is(name, "f");
    writing->is_in_value = (xml_is(name, "v") || xml_is(name, "t")) && !writing->is_in_guide;
    if (xml_is(name, "c"))
        start_cell(writing, attributes);
    return !xml_is(name, "row") || start_row(writing, xml_attribute(attributes, "r"));
}

static bool end_element(void *context, const char *name)
{
    struct writing *writing = context;
    writing->is_in_value = false;
    writing->is_in_guide &= !xml_is(name, "rPh");
    if (xml_is(name, "sheetData"))
        writing->row = 0; /* what follows has elements of the same names, and is read only for the checksum */
    return !xml_is(name, "c") || !writing->row || finish_cell(writing);
}

static bool take_text(void *context, struct span text)
{
    struct writing *writing = context;
    size_t bytes = writing->is_in_value ? min_size(text.bytes, BOOK_MAX_TEXT_BYTES - writing->value_bytes) : 0;
    memcpy(writing->value + writing->value_bytes, text.start, bytes);
    writing->value_bytes += bytes;
    return true;
}

static bool write_sheet(struct book *book, const struct book_sheet *sheet, size_t most_number_rows,
                        struct writing *writing)
{
    struct call *call = book->archive->call;
    *writing =
        (struct writing){book, call, most_number_rows, .text.arena = call->arena, .text_row = 1, .text_column = 1};
    return xml_read(book->archive, sheet->path, &(struct xml_handler){start_element, end_element, take_text}, writing);
}

bool sheet_count_rows(struct book *book, const struct book_sheet *sheet, size_t most, size_t *count)
{
    struct writing writing;
    bool is_read = write_sheet(book, sheet, most, &writing);
    arena_free(writing.call->arena, writing.text.bytes);
    *count = writing.number_row_count;
    return is_read;
}

/* Gives each row that has a cell the sheet's full width, as a spreadsheet does when it saves CSV. Returns the size, and
 * writes nothing if `out` is NULL. */
static size_t square_off(struct span ragged, size_t width, char *out)
{
    size_t bytes = 0, missing_tabs = width - 1;
    for (size_t i = 0; i < ragged.bytes; i++) {
        char c = ragged.start[i];
        size_t added_tabs = c == '\n' && i > 0 && ragged.start[i - 1] != '\n' ? missing_tabs : 0;
        if (out) {
            memset(out + bytes, '\t', added_tabs);
            out[bytes + added_tabs] = c;
        }
        bytes += added_tabs + 1;
        missing_tabs = c == '\n' ? width - 1 : missing_tabs - (c == '\t');
    }
    return bytes;
}

static bool report_left_out(const struct writing *writing, const char *name)
{
    struct call *call = writing->call;
    const char *remedy =
        "Open the workbook in a spreadsheet program and save it, or write values in place of formulas.";
    if (writing->uncomputed_count > writing->number_count / 2) /* too many to pass for a column of side notes */
        return call_fail(call, PROBLEM_BAD_TABLE,
                         "The sheet \"%.60s\" has %zu formulas with no stored result, first in %s. %s", name,
                         writing->uncomputed_count, writing->first_uncomputed.text, remedy);
    if (!writing->width && writing->stray_count)
        return call_fail(
            call, PROBLEM_BAD_TABLE,
            "The first cell of the sheet \"%.60s\" is %s, beyond the %d columns that are read. Move the table "
            "to the left.",
            name, writing->first_stray.text, MAX_COLUMNS);
    if (!writing->width)
        return call_fail(call, PROBLEM_NO_SAMPLES, "The sheet \"%.60s\" is empty. Fill it, or pick another with sheet.",
                         name);
    if (writing->uncomputed_count)
        call_warn(call, "uncomputed_formulas",
                  "%zu formulas have no stored result, first in %s, and were read as empty. %s",
                  writing->uncomputed_count, writing->first_uncomputed.text, remedy);
    if (writing->stray_count)
        call_warn(call, "ignored_column", "%zu cells beyond the first %d columns were skipped, first %s.",
                  writing->stray_count, MAX_COLUMNS, writing->first_stray.text);
    return true;
}

bool sheet_to_text(struct book *book, const struct book_sheet *sheet, struct source *text)
{
    struct writing writing;
    if (!write_sheet(book, sheet, SIZE_MAX, &writing) || !report_left_out(&writing, sheet->name))
        return false;
    struct arena *arena = writing.call->arena;
    repeat(&writing.text, '\n', 1);
    struct span ragged = {writing.text.bytes, writing.text.length};
    size_t bytes = square_off(ragged, writing.width, NULL);
    char *block = check_text_size(writing.call, bytes) ? arena_alloc(arena, bytes + API_BODY_PADDING_BYTES, 1) : NULL;
    if (!block)
        return false;
    square_off(ragged, writing.width, block);
    memset(block + bytes, 0, API_BODY_PADDING_BYTES);
    arena_free(arena, writing.text.bytes);
    *text = (struct source){block, block + bytes, .block = block};
    return true;
}
