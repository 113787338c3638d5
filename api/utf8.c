#include "api/utf8.h"

#include <stdbool.h>
#include <stdint.h>

size_t utf8_character_bytes(const char *text, size_t available)
{
    static const uint32_t least_by_length[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (available == 0)
        return 0;
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available)
        return 0;
    uint32_t code = bytes[0] & (0x7F >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least_by_length[length] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

void utf8_repair(char *text, size_t length)
{
    for (size_t i = 0; i < length;) {
        size_t character_bytes = utf8_character_bytes(text + i, length - i);
        if (character_bytes == 0)
            text[i++] = '?';
        i += character_bytes;
    }
}
