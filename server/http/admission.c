#include "server/http/admission.h"

#include "core/base/memory.h"

#include <stdatomic.h>

static atomic_size_t admitted_count, surplus_count;

enum admission admission_enter(const struct settings *settings)
{
    bool is_within_limit = ++admitted_count <= settings->max_connections;
    if (is_within_limit && memory_charge(settings->connection_cost_bytes))
        return ADMITTED;
    admitted_count--;
    surplus_count++;
    return is_within_limit ? OVER_BUDGET : OVER_LIMIT;
}

void admission_leave(const struct settings *settings, enum admission admission)
{
    if (admission == ADMITTED) {
        memory_refund(settings->connection_cost_bytes);
        admitted_count--;
    } else {
        surplus_count--;
    }
}

size_t admission_surplus_count(void)
{
    return surplus_count;
}

struct problem admission_problem(const struct settings *settings, enum admission admission)
{
    if (admission == OVER_BUDGET)
        return problem_out_of_memory(settings->connection_cost_bytes);
    struct problem problem = problem_none();
    problem.limit = settings->max_connections;
    problem_set(&problem, PROBLEM_BUSY, "All %zu connections are in use (--max-connections). Try again shortly.",
                problem.limit);
    return problem;
}
