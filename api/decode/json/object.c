#include "api/decode/json/object.h"

#include "core/base/common.h"

#define FIRST_MEMBERS 8

bool object_read(struct table *table, struct scanner *scanner, struct object *object, member_reader *offer)
{
    *object = (struct object){.table = table, .inside = *scanner};
    if (*scanner->at != '{')
        return !*scanner->at || scanner_skip(scanner).bytes;
    scanner_enter(scanner);
    object->inside = *scanner;
    struct member member = {0};
    for (size_t capacity = 0; scanner_next_member(scanner, &member.key); object->members[object->count++] = member) {
        if (object->count == capacity) {
            capacity += capacity / 2 + FIRST_MEMBERS;
            object->members = arena_grow(scanner->call->arena, object->members, capacity, sizeof member);
        }
        const char *start = scanner->at;
        member.shape = lists_shape_of(*scanner);
        member.is_taken = false;
        if (!object->members || (offer && !offer(table, scanner, &member)))
            return false;
        if (!member.is_taken)
            scanner_skip(scanner);
        member.value = span_between(start, scanner->at);
    }
    return !scanner->failed;
}

void object_free(struct object *object)
{
    arena_free(object->table->call->arena, object->members);
}

unsigned object_key_among(const struct member *member, const char *words)
{
    struct unescaped string;
    return span_among(scanner_unescape(member->key, &string), words);
}

struct member *object_container(const struct object *object, const char *words)
{
    for (size_t i = 0; i < object->count; i++)
        if (object->members[i].shape != SHAPE_SCALAR && object_key_among(&object->members[i], words))
            return &object->members[i];
    return NULL;
}

struct scanner object_value(const struct object *object, const struct member *member)
{
    const struct scanner *inside = &object->inside;
    const char *at = member ? member->value.start : inside->text->end;
    return (struct scanner){inside->call, inside->text, at, .depth = inside->depth};
}

struct scanner object_get(const struct object *object, const char *words)
{
    for (size_t i = 0; i < object->count; i++)
        if (object_key_among(&object->members[i], words))
            return object_value(object, &object->members[i]);
    return object_value(object, NULL);
}
