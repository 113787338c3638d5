/* Users' bytes as valid UTF-8. */
#pragma once

#include <stddef.h>

/* The length of the well-formed character that starts at `text`, or 0 if none does within `available` bytes. */
size_t utf8_character_bytes(const char *text, size_t available);

/* Replaces each byte that is not part of a well-formed character with '?'. */
void utf8_repair(char *text, size_t length);
