/* The list functions of number.h, for any CPU, for AVX2 and for AVX-512. Twins give the same result, bit for bit. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

size_t number_parse_list_plain(const char **cursor, double *values, size_t capacity);
size_t number_parse_list_avx2(const char **cursor, double *values, size_t capacity);
size_t number_parse_list_avx512(const char **cursor, double *values, size_t capacity);

char *number_print_list_plain(char *out, const double *values, size_t count, int digits);
char *number_print_list_avx2(char *out, const double *values, size_t count, int digits);
char *number_print_list_avx512(char *out, const double *values, size_t count, int digits);

/* Copies the printed list from `text` to `end`, last number first, to `out`, which is not before `end`. */
char *number_mirror_plain(char *out, const char *text, const char *end, bool negated);
char *number_mirror_avx2(char *out, const char *text, const char *end, bool negated);
char *number_mirror_avx512(char *out, const char *text, const char *end, bool negated);
