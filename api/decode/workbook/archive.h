/* A zip archive in memory, through minizip. What its files inflate to counts against --max-body. */
#pragma once

#include "api/decode/table/text.h"

struct archive {
    struct call *call;
    struct span bytes;
    size_t offset;         /* minizip's position in them */
    void *zip;             /* minizip's */
    json_t *places;        /* from each file's path, in lower case, to its place in the directory */
    size_t inflated_bytes; /* so far, of all files */
};

/* NULL on failure. The call's arena closes it. */
struct archive *archive_open(struct call *call, struct span bytes);

bool archive_has(const struct archive *archive, const char *path);

/* One file is read at a time. */
bool archive_start_file(struct archive *archive, const char *path);

/* `*bytes` is 0 at the end of the file, whose checksum has then been checked. */
bool archive_read(struct archive *archive, void *to, size_t capacity, size_t *bytes);

/* Fails with bad_table: "The workbook is damaged (…)", and a way out. */
bool archive_refuse(const struct archive *archive, const char *format, ...) __attribute__((format(printf, 2, 3)));
