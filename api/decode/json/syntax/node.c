/* Looking around in the tree. */
#include "api/decode/json/syntax/tree.h"

bool node_is_list(const struct node *node)
{
    return node && (node->form == FORM_VALUES || node->form == FORM_TUPLES || node->form == FORM_RECORDS);
}

bool node_is_object(const struct node *node)
{
    return node && (node->form == FORM_OBJECT || node->form == FORM_KEYED);
}

bool node_is_string(const struct node *node)
{
    return node && *node->written.start == '"';
}

bool node_is_true(const struct node *node)
{
    return node && *node->written.start == 't';
}

bool node_is_called(const struct node *node, const char *words)
{
    return node && span_among(node->key, words);
}

struct span node_text(const struct node *node)
{
    return node ? node->text : span_of("");
}

struct node *node_member(const struct node *object, const char *words)
{
    struct node *member = node_is_object(object) ? object->first : NULL;
    while (member && !node_is_called(member, words))
        member = member->next;
    return member;
}

struct node *node_container(const struct node *object, const char *words)
{
    struct node *member = node_is_object(object) ? object->first : NULL;
    while (member && (member->form == FORM_SCALAR || !node_is_called(member, words)))
        member = member->next;
    return member;
}

struct node *node_first(const struct node *node)
{
    struct node *child = node ? node->first : NULL;
    while (child && *child->written.start == 'n')
        child = child->next;
    return child;
}

struct node *node_counterpart(const struct node *node, const struct node *like, struct node *other)
{
    if (node == like)
        return other;
    const struct node *parent = node_counterpart(node->parent, like, other);
    if (node_is_list(node->parent))
        return node_is_list(parent) ? node_first(parent) : NULL;
    struct node *member = node_is_object(parent) ? parent->first : NULL;
    while (member && !span_equals(member->key, node->key))
        member = member->next;
    return member;
}
