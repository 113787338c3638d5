/* Which connections are served. Every function is thread-safe. */
#pragma once

#include "api/problem.h"
#include "server/ops/settings.h"

enum admission {
    ADMITTED,
    OVER_LIMIT, /* these two are surplus: kept briefly, to be refused or to answer a probe */
    OVER_BUDGET
};

/* Counts a new connection, and charges an admitted one to the memory budget. */
enum admission admission_enter(const struct settings *settings);
void admission_leave(const struct settings *settings, enum admission admission);

size_t admission_surplus_count(void);

/* What a surplus connection is told. */
struct problem admission_problem(const struct settings *settings, enum admission admission);
