/* Why a column cannot be a channel, in words that say what to change. */
#pragma once

#include "api/decode/table/table.h"

/* The first cell that is neither a number nor a gap, or NULL. */
const struct sighting *faults_first(const struct column *column);

/* Fails if the column has such a cell, or no number. */
bool faults_check(struct table *table, const struct column *column);

/* For a table that has no channel at all. Returns false. */
bool faults_refuse_nothing(struct table *table);
