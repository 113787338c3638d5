/* Reads made-up /proc and /sys trees. */
#include "core/base/common.h"
#include "server/ops/machine.h"
#include "tests/support/unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char root[64];

static int make_root(void **state)
{
    (void)state;
    snprintf(root, sizeof root, "/tmp/fftd-machine-XXXXXX");
    return mkdtemp(root) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int remove_root(void **state)
{
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text)
{
    char path[256];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path + strlen(root) + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    fputs(text, file);
    fclose(file);
}

TEST(version_2_takes_the_tightest_ancestor)
{
    put("proc/self/cgroup", "0::/pods/ours\n");
    put("sys/fs/cgroup/pods/ours/memory.max", "max\n");
    put("sys/fs/cgroup/pods/ours/cpu.max", "max 100000\n");
    size_t unlimited_cpu_count = machine_cpu_count("/nowhere");
    assert_true(machine_memory_limit_bytes(root) == SIZE_MAX);
    assert_int_equal(machine_cpu_count(root), unlimited_cpu_count);

    put("sys/fs/cgroup/pods/memory.max", "536870912\n");
    put("sys/fs/cgroup/memory.max", "1073741824\n");
    put("sys/fs/cgroup/pods/cpu.max", "150000 100000\n");
    assert_int_equal(machine_memory_limit_bytes(root), 512 * MIB);
    assert_int_equal(machine_cpu_count(root), min_size(2, unlimited_cpu_count));
    put("sys/fs/cgroup/pods/cpu.max", "20000 100000\n");
    assert_int_equal(machine_cpu_count(root), 1);
    put("sys/fs/cgroup/pods/ours/memory.high", "134217728\n");
    assert_int_equal(machine_memory_limit_bytes(root), 128 * MIB);
}

TEST(version_1_may_list_controllers_in_another_order_than_the_mount)
{
    put("proc/self/cgroup", "4:memory,hugetlb:/ours\n");
    put("sys/fs/cgroup/hugetlb,memory/ours/memory.limit_in_bytes", "268435456\n");
    put("sys/fs/cgroup/memory2/ours/memory.limit_in_bytes", "4096\n");
    assert_int_equal(machine_memory_limit_bytes(root), 256 * MIB);
}

TEST(version_1_in_a_container_sees_only_the_top_of_its_path)
{
    put("proc/self/cgroup", "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    assert_true(machine_memory_limit_bytes(root) == SIZE_MAX);
    assert_int_equal(machine_cpu_count(root), machine_cpu_count("/nowhere"));

    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "268435456\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n");
    assert_int_equal(machine_memory_limit_bytes(root), 256 * MIB);
    assert_int_equal(machine_cpu_count(root), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(version_2_takes_the_tightest_ancestor, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_1_in_a_container_sees_only_the_top_of_its_path, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_1_may_list_controllers_in_another_order_than_the_mount, make_root,
                                        remove_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
