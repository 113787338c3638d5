/* The outline of a JSON document: a node for each value, except in long lists, which only get nodes for their first
 * few elements. That is enough to choose what to read, and costs next to nothing beside reading it.
 *
 * The rest of such a list is passed unchecked. Whoever reads it checks it on the way; tree_check does all the others.
 */
#pragma once

#include "api/decode/json/syntax/scanner.h"

/* A list of values up to this long has a node for each. A longer one is no vector of axes or list of notes. */
#define TREE_SHORT_LIST 16

/* A list's form is that of its first element that is not null. */
enum form {
    FORM_SCALAR,
    FORM_VALUES,  /* [1, 2, …], or an empty list */
    FORM_TUPLES,  /* [[…], […], …] */
    FORM_RECORDS, /* [{…}, {…}, …] */
    FORM_KEYED,   /* {"0": 1, "1": 2, …}: keys are indexes or times, and values are scalars or records */
    FORM_OBJECT
};

struct node {
    struct tree *tree;
    struct node *parent, *first, *next; /* `next` is NULL after the last that has a node so far: see node_next */
    struct span key;                    /* with its escapes undone; empty in a list */
    struct span written;                /* a container's includes the white space after it */
    struct span text;                   /* a string's, with its escapes undone; empty for any other value */
    size_t index;                       /* among its parent's children */
    enum form form;
    uint8_t depth;   /* how many containers are around it */
    bool is_lines;   /* a list with no brackets and commas: all the values of the document */
    bool is_cut;     /* it has more children than nodes */
    bool is_checked; /* of one that is cut: its syntax has been checked all the same */

    /* The readers' notes. */
    bool is_taken;
    struct census *census;
};

/* Offered each list of values at the top of the document, or directly inside it, with the scanner at the list.
 * It may read the list, which it tells by setting `is_taken`. False stops the tree. */
typedef bool tree_offer(void *context, struct node *list, struct scanner *scanner);

struct tree {
    struct arena *arena;
    const struct source *source;
    tree_offer *offer;
    void *context;
    struct node *spare; /* the unused part of the latest block of nodes */
    size_t spare_count, node_count;
};

enum form tree_form_at(struct scanner value);

/* Outlines the first value of the source, or all of them as lines. NULL on any failure. */
struct node *tree_outline(struct tree *tree);
struct node *tree_outline_lines(struct tree *tree);

/* Whether all that was passed unchecked below `node`, and has not been read since, is valid. */
bool tree_check(const struct node *node);

/* The next child of the same parent, which gets a node if it had none. NULL after the last, or on any failure. */
struct node *node_next(struct node *node);

/* A scanner at the value, or just inside it. */
struct scanner node_scan(const struct node *node);
struct scanner node_enter(const struct node *node);

/* Ends a walk that began with node_enter: whether the scanner has passed just that value, with no error. */
bool node_leave(struct node *node, const struct scanner *scanner);

/* The length of a list or an object, counted up to `most`. */
size_t node_length(const struct node *node, size_t most);

/* All of those below take NULL as a value that is absent. `words` are as span_among has them. */

bool node_is_list(const struct node *node);
bool node_is_object(const struct node *node);
bool node_is_string(const struct node *node);
bool node_is_true(const struct node *node);
bool node_is_called(const struct node *node, const char *words);
struct span node_text(const struct node *node);

/* The first member whose key is among `words`, or the first such that is no scalar. */
struct node *node_member(const struct node *object, const char *words);
struct node *node_container(const struct node *object, const char *words);

/* The first child that has a node and is not null. */
struct node *node_first(const struct node *node);

/* What stands in `other` where `node` stands in its ancestor `like`. In a list, that is the first element. */
struct node *node_counterpart(const struct node *node, const struct node *like, struct node *other);
