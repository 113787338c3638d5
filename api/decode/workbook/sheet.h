/* A worksheet as text with tabs between its cells, and a line for each row, so that it reads as any other table. */
#pragma once

#include "api/decode/workbook/book.h"

/* How many of its rows hold a number, counted up to `most`. */
bool sheet_count_rows(struct book *book, const struct book_sheet *sheet, size_t most, size_t *count);

/* The text is padded as a body is, and owns its block. It fails if the sheet has no cell to read. */
bool sheet_to_text(struct book *book, const struct book_sheet *sheet, struct source *text);
