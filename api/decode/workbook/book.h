/* What a workbook's sheets share: their list, the strings that cells refer to, and which styles mark dates. */
#pragma once

#include "api/decode/workbook/archive.h"
#include "api/encode/buffer.h"

/* Longer text is cut. It is no number, and a string that many cells refer to is copied for each. */
#define BOOK_MAX_TEXT_BYTES 1000

#define BOOK_MAX_SHEETS 1024

struct book_sheet {
    const char *name;
    const char *path; /* in the archive */
    bool is_hidden;
};

struct book {
    struct archive *archive;
    struct book_sheet *sheets; /* those with cells, not charts; at least one */
    size_t sheet_count;
    bool counts_from_1904;
    struct buffer styles;      /* an enum serial_kind for each */
    struct buffer strings;     /* one after another */
    struct buffer string_ends; /* a size_t for each */
};

bool book_open(struct call *call, struct span file, struct book *book);

/* False if there is none at `index`. */
bool book_string(const struct book *book, size_t index, struct span *text);

/* Frees the strings and styles. */
void book_close(struct book *book);
