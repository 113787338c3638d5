#include "server/http/header_list.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"

bool header_list_next(const char **list, struct header_item *item)
{
    if (!*list)
        return false;
    const char *at = *list + strspn(*list, "," BLANKS);
    *item = (struct header_item){.word = at, .length = strcspn(at, ",;" BLANKS), .weight = 1};
    for (at += strcspn(at, ",;"); *at == ';'; at += strcspn(at, ",;")) {
        at += 1 + strspn(at + 1, BLANKS);
        if (strncasecmp(at, "q=", 2) == 0)
            item->weight = strtod(at + 2, NULL);
    }
    *list = at;
    return *item->word != '\0';
}

bool header_item_is(const struct header_item *item, const char *word)
{
    return strlen(word) == item->length && strncasecmp(item->word, word, item->length) == 0;
}

double header_list_weight(const char *list, const char *word, double otherwise)
{
    for (struct header_item item; header_list_next(&list, &item);)
        if (header_item_is(&item, word))
            return item.weight;
    return otherwise;
}
