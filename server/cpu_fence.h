/* Keeps a thread that is about to be woken off its waker's CPU.
 *
 * If the other CPUs are busy for just that moment, Linux queues the thread behind its waker, and may leave it there for
 * milliseconds after they have fallen idle. A helper would then be of no help. */
#pragma once

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

/* A zeroed one is down. */
struct cpu_fence {
    bool is_up;
    cpu_set_t allowed; /* the main thread's, which follow the container's if those change */
};

/* For the waker. It does nothing if the sleeper has no other CPU. */
void cpu_fence_put_up(struct cpu_fence *fence, pthread_t sleeper);

/* For the sleeper, once it runs. */
void cpu_fence_take_down(struct cpu_fence *fence);
