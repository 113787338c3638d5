/* An index of one JSON object's members, for reading them in another order than they were written in. */
#pragma once

#include "api/decode/json/lists.h"

struct member {
    struct span key;   /* as written */
    struct span value; /* its text */
    enum value_shape shape;
    bool is_taken;
};

struct object {
    struct table *table;   /* which its members are read into */
    struct scanner inside; /* has the members' depth */
    struct member *members;
    size_t count;
};

/* Offered each member with the scanner at its value. If it reads the value, it sets `is_taken`. */
typedef bool member_reader(struct table *table, struct scanner *value, struct member *member);

/* Passes over an object. Any other value has no members. `offer` may be NULL. */
bool object_read(struct table *table, struct scanner *scanner, struct object *object, member_reader *offer);
void object_free(struct object *object);

/* Whether the key is among lower-case `words`, as span_among has it. */
unsigned object_key_among(const struct member *member, const char *words);

/* The first member that is no scalar and whose key is among `words`, or NULL. */
struct member *object_container(const struct object *object, const char *words);

struct scanner object_value(const struct object *object, const struct member *member);

/* The value of the first key among `words`; absent if there is none. */
struct scanner object_get(const struct object *object, const char *words);
