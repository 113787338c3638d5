#include "api/number/mirror.h"

#include "api/number/twins.h"

char *number_mirror_plain(char *out, const char *text, const char *end, bool negated)
{
    while (end > text) {
        const char *comma = memrchr(text, ',', (size_t)(end - 1 - text));
        const char *start = comma ? comma + 1 : text;
        out = copy_number(out, start, end, negated);
        end = start;
    }
    return out;
}
