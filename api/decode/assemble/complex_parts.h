/* Two columns that are the parts of one complex channel. */
#pragma once

#include "api/decode/assemble/channels.h"

/* Selects them if their names say so: "re" and "im", or for bins "magnitude" and "phase". */
bool complex_parts_select(struct table *table, struct selection *selection);

/* Pairs a selection that is a radio's "I" and "Q", in either order, and nothing else. */
void complex_parts_pair_quadrature(struct table *table, struct selection *selection);

/* Whether it labels or restates bins, and so is skipped without a word. */
bool complex_parts_is_bin_label(const struct table *table, const struct column *column);

/* A table of bins has no place for options that give their order, but its frequencies show it. */
enum labelled_order complex_parts_bin_order(const struct table *table);
