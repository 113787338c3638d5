#include "api/decode/workbook/workbook.h"

#include "api/decode/bytes.h"
#include "api/decode/csv/csv.h"
#include "api/decode/workbook/sheet.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* A sheet of notes or settings has a few numbers too, but seldom this many rows of them. */
#define ROWS_OF_A_TABLE 16

struct name_list {
    char text[400];
};

static void list_name(struct name_list *list, const char *name)
{
    size_t bytes = strlen(list->text);
    snprintf(list->text + bytes, sizeof list->text - bytes, "%s\"%.40s\"", bytes ? ", " : "", name);
}

/* By name, in any case as in Excel; else by position. */
static const struct book_sheet *find_asked(struct call *call, const struct book *book)
{
    const char *asked = call->options.sheet;
    struct name_list names = {""};
    for (size_t i = 0; i < book->sheet_count; i++) {
        if (strcasecmp(book->sheets[i].name, asked) == 0)
            return &book->sheets[i];
        list_name(&names, book->sheets[i].name);
    }
    char *end;
    size_t position = strtoul(asked, &end, 10);
    if (!*end && position >= 1 && position <= book->sheet_count)
        return &book->sheets[position - 1];
    call_fail_option(call, OPTION_SHEET,
                     "There is no sheet \"%.60s\". Give a position from 1, or a name from these: %s.", asked,
                     names.text);
    return NULL;
}

/* The first that holds a table, or else the fullest: in "Notes", "Data", "Summary" it is "Data". A hidden one is taken
 * only if no other has numbers. */
static const struct book_sheet *find_likeliest(struct call *call, struct book *book)
{
    size_t counts[BOOK_MAX_SHEETS], best = 0, best_merit = 0;
    for (size_t i = 0; i < book->sheet_count; i++) {
        if (!sheet_count_rows(book, &book->sheets[i], ROWS_OF_A_TABLE, &counts[i]))
            return NULL;
        size_t merit = counts[i] && !book->sheets[i].is_hidden ? ROWS_OF_A_TABLE + counts[i] : counts[i];
        if (merit > best_merit) {
            best = i;
            best_merit = merit;
        }
    }
    struct name_list others = {""};
    for (size_t i = 0; i < book->sheet_count; i++)
        if (i != best && counts[i])
            list_name(&others, book->sheets[i].name);
    if (*others.text)
        call_warn(call, "assumed_sheet", "The sheet \"%.60s\" was read. To read another, name it in sheet: %s.",
                  book->sheets[best].name, others.text);
    return &book->sheets[best];
}

bool workbook_probe(const struct call *call, const struct source *bytes)
{
    (void)call;
    return bytes_match(bytes_of(bytes), 0, "PK\3\4");
}

bool workbook_read(struct table *table)
{
    struct call *call = table->call;
    struct book book;
    call->deferred = call->request->only_if_light; /* a few bytes can inflate to many rows */
    if (call->deferred || !book_open(call, bytes_of(&table->file), &book))
        return false;
    const struct book_sheet *sheet = option_given(&call->options, OPTION_SHEET) ? find_asked(call, &book)
                                     : book.sheet_count > 1                     ? find_likeliest(call, &book)
                                                                                : book.sheets;
    if (!sheet || !sheet_to_text(&book, sheet, &table->source))
        return false;
    book_close(&book);
    table->is_converted = true;
    call->options.separator = SEPARATOR_TAB;
    call->options.source[OPTION_SEPARATOR] = SOURCE_QUERY;
    if (csv_read(table))
        return true;
    return call->problem.code == PROBLEM_NO_SAMPLES &&
           call_fail(call, PROBLEM_NO_SAMPLES,
                     "No rows of numbers were found in the sheet \"%.60s\". Pick another with sheet, or say where its "
                     "table is with first_row and last_row.",
                     sheet->name);
}
