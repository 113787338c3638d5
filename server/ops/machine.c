#include "server/ops/machine.h"

#include "core/base/common.h"

#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define UNLIMITED_BYTES 0x1p62 /* cgroup v1 writes "no limit" as a number above this */

/* The `index`th word of a one-line file as a limit: infinite if it is missing, "max" or negative. */
static double read_limit(const char *folder, const char *name, int index)
{
    char path[PATH_MAX], line[64] = "";
    FILE *file = snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
    if (!file)
        return INFINITY;
    char *at = fgets(line, sizeof line, file);
    fclose(file);
    double limit = 0;
    for (int i = 0; at && i <= index; i++)
        limit = strtod(at, &at);
    return limit > 0 ? limit : INFINITY;
}

static double cpus_in(const char *folder)
{
    double v2 = read_limit(folder, "cpu.max", 0) / read_limit(folder, "cpu.max", 1);
    double v1 = read_limit(folder, "cpu.cfs_quota_us", 0) / read_limit(folder, "cpu.cfs_period_us", 0);
    return fmin(v2, v1); /* NaN where a file is missing, which fmin passes over */
}

/* Beyond memory.high the kernel slows a process to a crawl, which is no better than memory.max. */
static double bytes_in(const char *folder)
{
    double v2 = fmin(read_limit(folder, "memory.max", 0), read_limit(folder, "memory.high", 0));
    return fmin(v2, read_limit(folder, "memory.limit_in_bytes", 0));
}

/* Whether two lists with commas, such as "cpu,cpuacct" and "cpuacct,cpu", have a word in common. */
static bool share_a_word(const char *list, const char *other)
{
    for (const char *word = list; *word; word += *word == ',') {
        size_t length = strcspn(word, ",");
        for (const char *at = other; *at; at += strcspn(at, ","), at += *at == ',')
            if (strcspn(at, ",") == length && strncmp(at, word, length) == 0)
                return true;
        word += length;
    }
    return false;
}

/* The folder of a hierarchy: the top for version 2. Version 1 names it by its controllers, in any order. */
static void find_mount(const char *root, const char *controllers, char *mount, size_t capacity)
{
    size_t length = min_size((size_t)snprintf(mount, capacity, "%s/sys/fs/cgroup/", root), capacity - 1);
    DIR *folders = opendir(mount);
    if (!folders)
        return;
    for (const struct dirent *entry; (entry = readdir(folders));)
        if (share_a_word(controllers, entry->d_name))
            snprintf(mount + length, capacity - length, "%s", entry->d_name);
    closedir(folders);
}

/* The tightest limit of our cgroups and their ancestors. A container may see only the top of the path it is told. */
static double tightest_limit(const char *root, double (*limit_in)(const char *folder))
{
    char line[PATH_MAX], mount[PATH_MAX], folder[2 * PATH_MAX];
    snprintf(folder, sizeof folder, "%s/proc/self/cgroup", root);
    FILE *memberships = fopen(folder, "re");
    double tightest = INFINITY;
    while (memberships && fgets(line, sizeof line, memberships)) {
        char *rest = line; /* id:controllers:path, with no controllers in version 2 */
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        char *path = strsep(&rest, "\n");
        if (!path)
            continue;
        find_mount(root, controllers, mount, sizeof mount);
        for (char *end = strchr(path, '\0'); end; end = strrchr(path, '/')) {
            *end = '\0';
            snprintf(folder, sizeof folder, "%s%s", mount, path);
            tightest = fmin(tightest, limit_in(folder));
        }
    }
    if (memberships)
        fclose(memberships);
    return tightest;
}

size_t machine_cpu_count(const char *root)
{
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : CPU_SETSIZE;
    return (size_t)fmax(1, ceil(fmin(count, tightest_limit(root, cpus_in))));
}

size_t machine_memory_limit_bytes(const char *root)
{
    double bytes = tightest_limit(root, bytes_in);
    return bytes < UNLIMITED_BYTES ? (size_t)bytes : SIZE_MAX;
}

size_t machine_raise_descriptor_limit(size_t wanted)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return wanted;
    struct rlimit raised = {.rlim_cur = min_size(wanted, limit.rlim_max), .rlim_max = limit.rlim_max};
    return raised.rlim_cur > limit.rlim_cur && setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur
                                                                                      : limit.rlim_cur;
}
