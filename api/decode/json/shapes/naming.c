#include "api/decode/json/shapes/naming.h"

#include "api/decode/json/census.h"
#include "api/decode/json/rows/scalars.h"

#include <limits.h>

#define MAX_TRIED_MEMBERS 64
#define UNRANKED UINT_MAX

struct span naming_text(const struct node *title)
{
    return title && !node_is_string(title) && title->form == FORM_SCALAR ? title->written : node_text(title);
}

static size_t count_distinct(const struct naming *naming, const struct node *member)
{
    struct span texts[NAMING_COMPARED_SERIES];
    size_t distinct = 0;
    for (size_t i = 0; i < naming->series_count; i++) {
        texts[distinct] = naming_text(node_counterpart(member, naming->series[0], naming->series[i]));
        size_t same = 0;
        while (!span_equals(texts[same], texts[distinct]))
            same++;
        distinct += same == distinct && texts[distinct].bytes;
    }
    return distinct;
}

/* Any word names the series if it differs among them. It takes a key such as "name" for a word that they all share, and
 * a key such as "id" for a number. A date never does. */
static bool can_name(struct title_candidate candidate)
{
    enum cell_kind kind = scalar_of_node(candidate.member).kind;
    bool differs = candidate.distinct_count > 1, has_title_key = candidate.rank != UNRANKED;
    if (kind == CELL_WORD && node_is_string(candidate.member))
        return differs || has_title_key;
    return kind == CELL_NUMBER && differs && has_title_key;
}

/* The most different values win, then the likeliest key. Of names that all share, the outermost is the series' own. */
static bool is_better(struct title_candidate a, struct title_candidate b)
{
    if (!b.member || a.distinct_count != b.distinct_count)
        return a.distinct_count > b.distinct_count;
    if (a.distinct_count == 1 && a.member->depth != b.member->depth)
        return a.member->depth < b.member->depth;
    return a.rank < b.rank;
}

static void try_scalar(struct naming *naming, const struct node *member)
{
    unsigned rank = span_among(member->key, TITLE_KEYS);
    struct title_candidate candidate = {member, count_distinct(naming, member), rank ? rank : UNRANKED};
    naming->tried_count++;
    if (can_name(candidate) && is_better(candidate, naming->best))
        naming->best = candidate;
}

/* In a list, the first element speaks for all. The readings themselves name nothing, unless they are all there is. */
static void try_members(struct naming *naming, struct node *holder)
{
    for (struct node *member = holder->first; member && naming->tried_count < MAX_TRIED_MEMBERS;
         member = member->next) {
        if (member->form == FORM_SCALAR)
            try_scalar(naming, member);
        else if (node_is_list(holder) || census_of(member)->data != member)
            try_members(naming, member);
        if (node_is_list(holder))
            break;
    }
}

void naming_choose(struct naming *naming, struct node *list)
{
    *naming = (struct naming){0};
    for (struct node *each = list->first; each && naming->series_count < NAMING_COMPARED_SERIES; each = node_next(each))
        if (census_of(each)->data)
            naming->series[naming->series_count++] = each;
    if (naming->series_count)
        try_members(naming, naming->series[0]);
}

struct node *naming_title_in(const struct naming *naming, struct node *element)
{
    return naming->best.member ? node_counterpart(naming->best.member, naming->series[0], element) : NULL;
}
