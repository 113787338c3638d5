/* One XML file of an archive, through expat, as it is inflated. A document type is refused, so no entity is ever
 * expanded and nothing external is read. */
#pragma once

#include "api/decode/workbook/archive.h"

/* Names come without their namespace's prefix. Each function returns whether to go on; `end` and `text` may be NULL. */
struct xml_handler {
    bool (*start)(void *context, const char *name, const char **attributes);
    bool (*end)(void *context, const char *name);
    bool (*text)(void *context, struct span text); /* in as many pieces as expat likes */
};

/* A handler may stop it early, which is a success unless the handler has failed the call. */
bool xml_read(struct archive *archive, const char *path, const struct xml_handler *handler, void *context);

/* The value of the attribute with that name, after any prefix; "" if there is none. */
const char *xml_attribute(const char **attributes, const char *name);

static inline bool xml_is(const char *name, const char *wanted)
{
    return name[0] == wanted[0] && strcmp(name, wanted) == 0;
}
