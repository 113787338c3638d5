#include "server/cpu_fence.h"

#include <unistd.h>

void cpu_fence_put_up(struct cpu_fence *fence, pthread_t sleeper)
{
    int own_cpu = sched_getcpu();
    if (own_cpu < 0 || sched_getaffinity(getpid(), sizeof fence->allowed, &fence->allowed) != 0)
        return;
    cpu_set_t others = fence->allowed;
    CPU_CLR(own_cpu, &others);
    fence->is_up = CPU_COUNT(&others) > 0 && pthread_setaffinity_np(sleeper, sizeof others, &others) == 0;
}

void cpu_fence_take_down(struct cpu_fence *fence)
{
    if (fence->is_up)
        sched_setaffinity(0, sizeof fence->allowed, &fence->allowed);
    fence->is_up = false;
}
