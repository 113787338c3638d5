#include "api/encode/accept.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"

static unsigned specificity_of(const char *range, const char *type)
{
    size_t bytes = strcspn(range, ",;" BLANKS), through_slash = strcspn(type, "/") + 1;
    if (bytes == strlen(type) && strncasecmp(range, type, bytes) == 0)
        return ACCEPT_BY_NAME;
    if (bytes == through_slash + 1 && strncasecmp(range, type, through_slash) == 0 && range[through_slash] == '*')
        return 2;
    return bytes == 3 && strncmp(range, "*/*", 3) == 0;
}

static double weight_of(const char *entry)
{
    for (entry += strcspn(entry, ",;"); *entry == ';'; entry += strcspn(entry, ",;")) {
        entry += 1 + strspn(entry + 1, BLANKS);
        if (strncasecmp(entry, "q=", 2) == 0)
            return strtod(entry + 2, NULL);
    }
    return 1;
}

struct acceptance accept_look_up(const char *accept, const char *type)
{
    struct acceptance best = {0};
    for (const char *entry = accept; *entry; entry += strcspn(entry, ",")) {
        entry += strspn(entry, "," BLANKS);
        unsigned specificity = specificity_of(entry, type);
        if (specificity > best.specificity)
            best = (struct acceptance){weight_of(entry), specificity, (size_t)(entry - accept)};
    }
    return best;
}
