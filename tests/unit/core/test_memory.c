/* The budget, arenas and the cache. */
#include "core/base/arena.h"
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <pthread.h>
#include <string.h>

#define CACHE_LIMIT_BYTES (256 * MIB)

static void expect_all_returned(void)
{
    cache_set_limit(0);
    cache_set_limit(CACHE_LIMIT_BYTES);
    memory_set_limit(SIZE_MAX);
    memory_trim();
    memory_trim();
    assert_int_equal(memory_used_bytes(), 0);
}

static bool is_filled_with(const unsigned char *bytes, size_t count, unsigned char value)
{
    return count == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, count - 1) == 0);
}

TEST(growing_keeps_contents_and_alignment_across_every_kind_of_block)
{
    uint64_t seed = 1;
    for (int round = 0; round < 30; round++) {
        struct arena arena = {0};
        unsigned char *items = NULL;
        for (size_t old_count = 0, count = 1; count < 3 * MIB; count += 1 + random_bits(&seed) % (2 * count)) {
            assert_non_null(arena_alloc(&arena, random_bits(&seed) % 200, 1));
            items = arena_grow(&arena, items, count, 1);
            assert_non_null(items);
            assert_int_equal((uintptr_t)items % ARENA_ALIGNMENT, 0);
            assert_true(is_filled_with(items, old_count, (unsigned char)old_count));
            memset(items, (unsigned char)count, count);
            old_count = count;
        }
        arena_clear(&arena);
    }
    expect_all_returned();
}

TEST(sizes_that_overflow_are_refused)
{
    struct arena arena = {0};
    assert_null(arena_alloc(&arena, SIZE_MAX / 8 + 2, 8));
    assert_null(arena_alloc(&arena, SIZE_MAX, 1));
    assert_true(arena.refused_bytes > GIB);
    assert_null(arena_grow(&arena, arena_alloc(&arena, 1, 1), SIZE_MAX / 2, 4));
    arena_clear(&arena);
    expect_all_returned();
}

TEST(a_refusal_tells_never_from_not_now)
{
    struct arena first = {0}, second = {0};
    memory_set_limit(16 * MIB);
    assert_non_null(arena_alloc(&first, 10, MIB));
    assert_null(arena_alloc(&second, 10, MIB));
    assert_true(second.refused_bytes <= memory_request_limit_bytes());
    assert_null(arena_alloc(&first, 10, MIB));
    assert_true(first.refused_bytes > memory_request_limit_bytes());

    arena_clear(&first); /* its block becomes a spare, which must give way */
    assert_non_null(arena_alloc(&second, 12, MIB));
    assert_true(memory_used_bytes() <= 16 * MIB);
    arena_clear(&second);
    expect_all_returned();
}

TEST(large_blocks_leave_room_for_small_ones)
{
    struct arena arenas[64] = {0};
    memory_set_limit(32 * MIB);
    size_t count = 0;
    while (arena_alloc(&arenas[count], 600, KIB))
        count++;
    assert_non_null(arena_alloc(&arenas[count], 200, KIB));
    assert_non_null(arena_alloc(&arenas[count], 200, KIB));
    assert_non_null(arena_alloc(&arenas[count], 200, KIB));
    for (size_t i = 0; i <= count; i++)
        arena_clear(&arenas[i]);
    expect_all_returned();
}

static const void *build_filled(struct arena *home, const struct cache_key *key)
{
    void *bytes = arena_alloc(home, key->length, 1);
    return bytes ? memset(bytes, (int)key->variant, key->length) : NULL;
}

static const unsigned char *get_filled(struct arena *user, size_t length, unsigned value)
{
    return cache_get(user, &(struct cache_key){.build = build_filled, .length = length, .variant = value});
}

static bool was_cached(unsigned value)
{
    struct arena user = {0};
    uint64_t hits = cache_stats().hits;
    get_filled(&user, MIB, value);
    arena_clear(&user);
    return cache_stats().hits > hits;
}

TEST(the_cache_drops_the_least_recently_used)
{
    cache_set_limit(5 * MIB / 2);
    assert_false(was_cached(1));
    assert_false(was_cached(2));
    assert_true(was_cached(1));
    assert_false(was_cached(3));
    assert_true(was_cached(1));
    assert_false(was_cached(2));
    assert_true(cache_stats().bytes <= 5 * MIB / 2);
    expect_all_returned();
}

TEST(cached_objects_yield_to_the_budget_unless_in_use)
{
    struct arena holder = {0}, user = {0};
    memory_set_limit(16 * MIB);
    const unsigned char *held = get_filled(&holder, 4 * MIB, 7);
    assert_non_null(get_filled(&user, 6 * MIB, 8));
    arena_clear(&user);
    assert_non_null(arena_alloc(&user, 8, MIB));
    assert_null(arena_alloc(&user, 4, MIB));
    assert_true(is_filled_with(held, 4 * MIB, 7));
    arena_clear(&holder);
    arena_clear(&user);
    expect_all_returned();
}

static void *use_cache_at_random(void *seed)
{
    bool all_intact = true;
    for (int i = 0; i < 3000; i++) {
        struct arena user = {0};
        unsigned value = random_bits(seed) % 16;
        size_t length = 10 * KIB * (value + 1);
        const unsigned char *bytes = get_filled(&user, length, value);
        get_filled(&user, length, value + 16); /* likely to evict it */
        all_intact &= bytes && is_filled_with(bytes, length, (unsigned char)value);
        arena_clear(&user);
    }
    return all_intact ? seed : NULL;
}

TEST(objects_survive_eviction_while_threads_use_them)
{
    uint64_t seeds[] = {1, 2, 3, 4};
    pthread_t threads[COUNT_OF(seeds)];
    cache_set_limit(150 * KIB);
    for (size_t i = 0; i < COUNT_OF(seeds); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, use_cache_at_random, &seeds[i]), 0);
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    assert_true(cache_stats().bytes <= 150 * KIB);
    expect_all_returned();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(growing_keeps_contents_and_alignment_across_every_kind_of_block),
        cmocka_unit_test(sizes_that_overflow_are_refused),
        cmocka_unit_test(a_refusal_tells_never_from_not_now),
        cmocka_unit_test(large_blocks_leave_room_for_small_ones),
        cmocka_unit_test(the_cache_drops_the_least_recently_used),
        cmocka_unit_test(cached_objects_yield_to_the_budget_unless_in_use),
        cmocka_unit_test(objects_survive_eviction_while_threads_use_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
