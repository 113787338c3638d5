/* Numbers as people type them in options. */
#pragma once

#include <stdbool.h>

/* A finite decimal number or a fraction ("1/60"), with nothing but blanks around it. */
bool quantity_read_number(const char *text, double *number);

/* The same, or with a prefix and a unit: "44.1k", "48 kHz", "2.4MS/s". */
bool quantity_read_hertz(const char *text, double *frequency_hz);
