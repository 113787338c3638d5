#include "api/decode/json/syntax/tree.h"

#include "api/decode/json/syntax/brackets.h"
#include "api/decode/table/cell.h"
#include "core/base/common.h"

#define FIRST_NODES 6
#define MAX_BLOCK_NODES 4096
#define HEAD_ROWS 4 /* a title row, two to compare, and one to spare */
/* An element this large is a series rather than a row, and will be looked into anyway. */
#define LARGE_ELEMENT_BYTES KIB

static bool is_row_key(struct span key)
{
    if (!key.bytes || !(is_digit(*key.start) || *key.start == '-'))
        return false;
    struct unescaped room;
    return cell_read(scanner_unescape(key, &room), (struct number_style){.decimal_mark = '.'}).kind != CELL_WORD;
}

/* Moves to the value of an object's first member, other than the body's options, and tells whether a row's key is its.
 */
static bool enter_keyed(struct scanner *object)
{
    struct span key;
    scanner_enter(object);
    if (!scanner_next_member(object, &key))
        return false;
    if (object->depth == 1 && span_equals(key, span_of("options")))
        return scanner_skip(object).bytes && scanner_next_member(object, &key) && is_row_key(key);
    return is_row_key(key);
}

static enum form form_of_elements(struct scanner inside)
{
    for (; scanner_next_element(&inside); scanner_skip(&inside))
        if (*inside.at != 'n')
            return *inside.at == '[' ? FORM_TUPLES : *inside.at == '{' ? FORM_RECORDS : FORM_VALUES;
    return FORM_VALUES;
}

enum form tree_form_at(struct scanner value)
{
    if (*value.at == '{') {
        bool is_keyed = enter_keyed(&value) && *value.at != '[' && !(*value.at == '{' && enter_keyed(&value));
        return is_keyed ? FORM_KEYED : FORM_OBJECT;
    }
    if (*value.at != '[')
        return FORM_SCALAR;
    scanner_enter(&value);
    return form_of_elements(value);
}

static struct node *add_node(struct tree *tree, struct node *parent, const struct scanner *value)
{
    if (tree->spare_count == 0) {
        size_t count = min_size(tree->node_count + FIRST_NODES, MAX_BLOCK_NODES);
        if (!(tree->spare = arena_alloc(tree->arena, count, sizeof *tree->spare)))
            return NULL;
        tree->spare_count = count;
    }
    tree->spare_count--;
    tree->node_count++;
    struct node *node = tree->spare++;
    *node = (struct node){.tree = tree, .parent = parent, .written = {value->at, 0}, .depth = (uint8_t)value->depth};
    node->key = node->text = node->written;
    return node;
}

static bool keep_unescaped(struct tree *tree, struct span written, struct span *kept)
{
    struct unescaped room;
    *kept = scanner_unescape(written, &room);
    if (kept->start != written.start)
        kept->start = arena_copy_text(tree->arena, kept->start, kept->bytes);
    return kept->start;
}

static bool next_child(const struct node *parent, struct scanner *scanner, struct span *key)
{
    return node_is_list(parent) ? scanner_next_element(scanner) : scanner_next_member(scanner, key);
}

static bool outline_value(struct node *node, struct scanner *scanner);

/* The scanner is at the child's value. */
static struct node *outline_child(struct node *parent, size_t index, struct scanner *scanner, struct span key)
{
    struct node *child = add_node(parent->tree, parent, scanner);
    if (!child || (key.bytes && !keep_unescaped(parent->tree, key, &child->key)))
        return NULL;
    child->index = index;
    return outline_value(child, scanner) ? child : NULL;
}

/* A list at the top ends with the source, if there is no later line on which another could follow. */
static bool runs_to_end(const struct node *node)
{
    const char *end = node->tree->source->end;
    if (node->parent || !node_is_list(node) || node->form == FORM_VALUES || node->is_lines)
        return node->is_lines;
    const char *line_end = memchr(node->written.start, '\n', (size_t)(end - node->written.start));
    return !line_end || scanner_pass_space(line_end) == end;
}

/* Moves the scanner from one of the node's children to after the node. */
static void pass_rest(struct node *node, struct scanner *scanner)
{
    node->is_cut = true;
    const char *end = runs_to_end(node) ? node->tree->source->end : brackets_find_end(scanner->at);
    if (end) {
        *scanner = scanner_at(end, node->depth);
        return;
    }
    struct span key;
    do
        scanner_skip(scanner);
    while (next_child(node, scanner, &key));
    node->is_checked = true;
}

static bool has_enough_nodes(const struct node *node, size_t count, const char *at)
{
    if (node->form == FORM_OBJECT || count < (node->form == FORM_VALUES ? TREE_SHORT_LIST : HEAD_ROWS))
        return false;
    return (size_t)(at - node->written.start) / count < LARGE_ELEMENT_BYTES;
}

static bool outline_children(struct node *node, struct scanner *scanner)
{
    struct node **link = &node->first;
    struct span key = {0};
    for (size_t count = 0; next_child(node, scanner, &key); count++, link = &(*link)->next) {
        if (has_enough_nodes(node, count, scanner->at)) {
            pass_rest(node, scanner);
            break;
        }
        if (!(*link = outline_child(node, count, scanner, key)))
            return false;
    }
    return !scanner->fault;
}

static bool outline_value(struct node *node, struct scanner *scanner)
{
    struct tree *tree = node->tree;
    node->form = tree_form_at(*scanner);
    if (node->form == FORM_SCALAR) {
        node->written = scanner_skip(scanner);
        if (scanner->fault || *node->written.start != '"')
            return !scanner->fault;
        return keep_unescaped(tree, (struct span){node->written.start + 1, node->written.bytes - 2}, &node->text);
    }
    bool is_offered = tree->offer && node->form == FORM_VALUES && node->depth <= 1;
    if (is_offered && !tree->offer(tree->context, node, scanner))
        return false;
    if (!node->is_taken) {
        scanner_enter(scanner);
        if (!outline_children(node, scanner))
            return false;
    }
    node->written = span_between(node->written.start, scanner->at);
    return true;
}

struct node *tree_outline(struct tree *tree)
{
    struct scanner scanner = scanner_at(tree->source->start, 0);
    struct node *root = add_node(tree, NULL, &scanner);
    return root && outline_value(root, &scanner) ? root : NULL;
}

struct node *tree_outline_lines(struct tree *tree)
{
    struct scanner scanner = scanner_at(tree->source->start, 0);
    struct node *root = add_node(tree, NULL, &scanner);
    if (!root)
        return NULL;
    root->is_lines = true;
    root->form = form_of_elements(scanner);
    if (!outline_children(root, &scanner))
        return NULL;
    root->written = span_between(root->written.start, scanner.at);
    return root;
}

struct scanner node_scan(const struct node *node)
{
    return (struct scanner){.at = node->written.start, .depth = node->depth};
}

struct scanner node_enter(const struct node *node)
{
    struct scanner scanner = node_scan(node);
    if (!node->is_lines)
        scanner_enter(&scanner);
    return scanner;
}

static bool has_passed(const struct node *node, const struct scanner *scanner)
{
    return !scanner->fault && scanner->at == span_end(node->written);
}

bool node_leave(struct node *node, const struct scanner *scanner)
{
    return node->is_checked = has_passed(node, scanner);
}

struct node *node_next(struct node *node)
{
    struct node *parent = node->parent;
    if (node->next || !parent->is_cut)
        return node->next;
    struct scanner scanner = scanner_at(span_end(node->written), node->depth);
    struct span key = {0};
    if (next_child(parent, &scanner, &key))
        return node->next = outline_child(parent, node->index + 1, &scanner, key);
    parent->is_cut = !has_passed(parent, &scanner);
    return NULL;
}

static size_t count_children(const struct node *node, struct scanner *scanner, size_t most)
{
    size_t count = 0;
    for (struct span key; next_child(node, scanner, &key) && ++count < most;)
        scanner_skip(scanner);
    return count;
}

size_t node_length(const struct node *node, size_t most)
{
    size_t count = 0;
    for (const struct node *child = node->first; child && count < most; child = child->next)
        count++;
    if (node->form == FORM_SCALAR || (count && (count == most || !node->is_cut)))
        return count;
    struct scanner scanner = node_enter(node);
    return count_children(node, &scanner, most);
}

bool tree_check(const struct node *node)
{
    if (node->is_checked)
        return true;
    if (node->is_cut) {
        struct scanner scanner = node_enter(node);
        count_children(node, &scanner, SIZE_MAX);
        return has_passed(node, &scanner);
    }
    for (const struct node *child = node->first; child; child = child->next)
        if (!tree_check(child))
            return false;
    return true;
}
