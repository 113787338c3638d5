/* Ending a series, which may turn out to be the next piece of the one before: a page, a chunk or a day of it. */
#pragma once

#include "api/decode/json/state.h"

/* Ends the series of the columns from `first` on. If the one before has the same columns and the same name, and their
 * times do not overlap, the two are joined. With `is_name_incidental` the names may differ, as pages' numbers do. */
bool pieces_end_series(struct document *document, size_t first, struct span name, bool is_name_incidental);

/* Whether the columns from `first` on are named as the same number of columns from `earlier` on are. */
bool pieces_match(const struct table *table, size_t earlier, size_t first);

/* Puts their rows after those of the earlier columns, and removes them. */
bool pieces_join(struct table *table, size_t earlier, size_t first);
