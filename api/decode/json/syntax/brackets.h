/* Finds the end of a long list or object many times faster than the scanner, by counting brackets alone. */
#pragma once

/* The byte after the bracket that closes the container which `at` is directly inside, where `at` is in no string.
 * Right for valid JSON; it checks nothing. NULL if it meets a comment or a NUL first. The text is padded as a body is.
 */
const char *brackets_find_end(const char *at);
