#include "api/decode/json/pointer.h"

#include "api/decode/json/census.h"
#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>

#define LISTED_KEY_BYTES 200

static void append(struct pointer *pointer, struct span text)
{
    size_t bytes = strlen(pointer->text);
    snprintf(pointer->text + bytes, sizeof pointer->text - bytes, "%.*s", (int)text.bytes, text.start);
}

struct pointer pointer_to(const struct node *node)
{
    if (!node->parent)
        return (struct pointer){""};
    struct pointer pointer = pointer_to(node->parent);
    append(&pointer, span_of("/"));
    if (node_is_list(node->parent)) {
        char digits[24];
        snprintf(digits, sizeof digits, "%zu", node->index);
        append(&pointer, span_of(digits));
    }
    for (size_t i = 0; i < min_size(node->key.bytes, sizeof pointer.text); i++) {
        const char *at = node->key.start + i;
        append(&pointer, *at == '~' ? span_of("~0") : *at == '/' ? span_of("~1") : (struct span){at, 1});
    }
    return pointer;
}

static bool spells(struct span step, struct span key)
{
    const char *at = step.start;
    for (size_t i = 0; i < key.bytes; i++) {
        bool is_escape = at < span_end(step) && at[0] == '~' && (at[1] == '0' || at[1] == '1');
        if (at == span_end(step) || key.start[i] != (is_escape ? "~/"[at[1] - '0'] : *at))
            return false;
        at += 1 + is_escape;
    }
    return at == span_end(step);
}

static struct node *take_step(struct node *parent, struct span step)
{
    struct node *child = parent->first;
    if (node_is_object(parent)) {
        while (child && !spells(step, child->key))
            child = node_next(child);
        return child;
    }
    if (!step.bytes || strspn(step.start, "0123456789") != step.bytes)
        return NULL;
    size_t index = strtoul(step.start, NULL, 10);
    if (index == SIZE_MAX || node_length(parent, index + 1) <= index) /* so that a wild index makes no nodes */
        return NULL;
    for (; child && index > 0; index--)
        child = node_next(child);
    return child;
}

static void refuse(struct node *root, const struct node *reached, struct span step)
{
    char there[LISTED_KEY_BYTES] = "a single value";
    if (node_is_list(reached))
        snprintf(there, sizeof there, "a list of %zu, counted from 0", node_length(reached, SIZE_MAX));
    size_t bytes = 0;
    for (const struct node *member = node_is_object(reached) ? reached->first : NULL; member && bytes < sizeof there;
         member = member->next)
        bytes += (size_t)snprintf(there + bytes, sizeof there - bytes, "%s\"%.*s\"", bytes ? ", " : "the keys ",
                                  SPAN_ARGUMENTS(member->key));
    const struct node *data = census_of(root)->data;
    bool has_example = data && data != root;
    call_fail_option(node_call(root), OPTION_JSON_PATH, "json_path leads nowhere: %s has no \"%.*s\", but %s. %s%s.",
                     reached == root ? "the body" : pointer_to(reached).text, SPAN_ARGUMENTS(step), there,
                     has_example ? "Most of the data is at json_path=" : "Leave it out to read the whole body",
                     has_example ? pointer_to(data).text : "");
}

struct node *pointer_follow(struct node *root)
{
    struct node *node = root;
    for (const char *at = node_call(root)->options.json_path; *at;) {
        at += *at == '/'; /* the first may be left out */
        struct span step = {at, strcspn(at, "/")};
        struct node *child = take_step(node, step);
        if (!child) {
            refuse(root, node, step);
            return NULL;
        }
        node = child;
        at = span_end(step);
    }
    return node;
}
