/* A workbook stores dates and times as numbers of days. Only the cell's format tells them from other numbers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define SERIAL_BUILT_IN_FORMATS 164
#define SERIAL_TEXT_BYTES 64

enum serial_kind {
    SERIAL_NUMBER,
    SERIAL_DATE, /* with or without a time of day */
    SERIAL_TIME  /* of day, or elapsed */
};

enum serial_kind serial_kind_of_built_in(size_t format_id);

/* For a format such as "yyyy-mm-dd", "[h]:mm:ss" or "0.0 \"days\"". */
enum serial_kind serial_kind_of_code(const char *code);

/* Writes "2024-03-01T12:00:00" or "0 days 12:00:00", and returns the length; 0 if no date has that number. */
size_t serial_print(double days, enum serial_kind kind, bool counts_from_1904, char text[SERIAL_TEXT_BYTES]);
