/* What this process may use, by its affinity, its cgroup and its resource limits. */
#pragma once

#include <stddef.h>

/* `root` is put before /proc and /sys: it is "" except in tests. */
size_t machine_cpu_count(const char *root);

/* SIZE_MAX if no cgroup limits it. */
size_t machine_memory_limit_bytes(const char *root);

/* Raises the descriptor limit towards `wanted` as far as is allowed, and returns the limit. */
size_t machine_raise_descriptor_limit(size_t wanted);
