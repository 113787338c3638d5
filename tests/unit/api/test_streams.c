/* The store of streams through api_handle, under threads and without memory; and its tapes beside a plain array. */
#include "api/api.h"
#include "api/streams/store.h"
#include "api/streams/tape.h"
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POST_LENGTH 300
#define KEEP_TEXT "6000" /* a whole number of posts */
#define IDLE_S 600

static const struct api_settings settings = {.max_body_bytes = MIB, .max_samples = MIB, .level = CPU_PLAIN};

struct ask {
    enum stream_action action;
    const char *path; /* of a read */
    struct api_pair query[5];
    const void *body;
    size_t body_bytes; /* 0 for text */
    bool only_if_light, only_if_tiny;
};

/* The reply lives in `arena`. */
static struct api_reply ask(struct arena *arena, struct ask asked)
{
    size_t body_bytes = asked.body && !asked.body_bytes ? strlen(asked.body) : asked.body_bytes;
    char *body = calloc(1, body_bytes + API_BODY_PADDING_BYTES);
    if (asked.body)
        memcpy(body, asked.body, body_bytes);
    struct api_request request = {.route = asked.path ? route_find(asked.path) : &route_stream,
                                  .query = asked.query,
                                  .body = body,
                                  .body_bytes = body_bytes,
                                  .stream = {asked.action, .name = "s"},
                                  .only_if_light = asked.only_if_light,
                                  .only_if_tiny = asked.only_if_tiny};
    while (request.query_count < COUNT_OF(asked.query) && asked.query[request.query_count].name)
        request.query_count++;
    struct api_reply reply = {.deferred = true};
    if (!asked.only_if_tiny || api_may_be_tiny(&request))
        api_handle(&settings, &request, arena, &reply);
    free(body);
    return reply;
}

static unsigned status_of(struct ask asked)
{
    struct arena arena = {0};
    unsigned status = ask(&arena, asked).status;
    arena_clear(&arena);
    return status;
}

/* The first number under `key` in a JSON reply, or NaN. */
static double number_in(const struct api_reply *reply, const char *key)
{
    char quoted[32];
    size_t length = (size_t)snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = memmem(reply->body, reply->body_bytes, quoted, length);
    return found ? strtod(found + length, NULL) : NAN;
}

static double total(void)
{
    struct arena arena = {0};
    struct api_reply reply = ask(&arena, (struct ask){.action = STREAM_DESCRIBE});
    double count = reply.status == 200 ? number_in(&reply, "total") : 0;
    arena_clear(&arena);
    return count;
}

static size_t used_bytes(void)
{
    memory_trim();
    memory_trim();
    return memory_used_bytes();
}

TEST(a_tape_holds_what_an_array_would_and_an_excerpt_outlives_it)
{
    enum {
        MOST = 400000
    };
    static double all[MOST], copy[MOST];
    for (size_t i = 0; i < MOST; i++)
        all[i] = (double)i;
    for (uint64_t seed = 0, round = 0; round < 8; round++) {
        struct arena blamed = {0};
        struct tape tape = {0};
        struct tape_excerpt pinned = {0};
        size_t end = 0, pinned_end = 0, keep = 1 + random_bits(&seed) % (50 << round);
        for (size_t count; end + (count = 1 + random_bits(&seed) % keep) <= MOST / 8 * (round + 1); end += count) {
            struct tape_extension extension;
            assert_true(tape_prepare(&tape, count, end == 0, &blamed, &extension));
            tape_fill(&extension, all + end, count);
            size_t cost_bytes = tape_cost_bytes(&tape, &extension, keep);
            struct tape_excerpt dropped = tape_commit(&tape, &extension, keep);
            tape_excerpt_release(&dropped);

            assert_int_equal(tape.count, min_size(end + count, keep));
            assert_true(cost_bytes >= tape.block_bytes);
            assert_true(tape_newest(&tape) == all[end + count - 1] &&
                        tape_oldest(&tape) == all[end + count - tape.count]);
            size_t wanted = 1 + random_bits(&seed) % tape.count;
            assert_int_equal(tape_count_from(&tape, all[end + count - wanted]), wanted);
            if (pinned.count) {
                tape_excerpt_copy(&pinned, copy);
                assert_memory_equal(copy, all + pinned_end - pinned.count, pinned.count * sizeof *copy);
            }
            tape_excerpt_release(&pinned);
            pinned = tape_pin_newest(&tape, wanted);
            pinned_end = end + count;
        }
        tape_clear(&tape);
        tape_excerpt_copy(&pinned, copy);
        assert_true(copy[pinned.count - 1] == all[end - 1]);
        tape_excerpt_release(&pinned);
    }
    assert_int_equal(used_bytes(), 0);
}

static atomic_int writers_left, wrong_count, read_count;

/* Each post is POST_LENGTH times (v, -v), so a read that saw part of one would have the wrong count or sums. */
static void *write_posts(void *seed)
{
    for (int i = 0; i < 400; i++) {
        double frames[POST_LENGTH][2], value = (double)(1 + random_bits(seed) % 1000);
        for (size_t j = 0; j < POST_LENGTH; j++)
            frames[j][0] = value, frames[j][1] = -value;
        enum stream_action action = i % 50 == 49 ? STREAM_DELETE : i % 50 == 30 ? STREAM_REPLACE : STREAM_APPEND;
        unsigned status = status_of(
            (struct ask){action,
                         NULL,
                         {{"dtype", "f64"}, {"channel_count", "2"}, {"sample_rate", "1"}, {"keep", KEEP_TEXT}},
                         .body = frames,
                         .body_bytes = sizeof frames});
        wrong_count += action == STREAM_DELETE ? status != 204 && status != 404 : status != 200;
    }
    writers_left--;
    return NULL;
}

static bool holds_whole_posts(const struct api_reply *reply)
{
    size_t count = reply->body_bytes / sizeof(double) / 3; /* times, then the two channels */
    const double *first = (const double *)reply->body + count, *second = first + count;
    bool is_whole = count % POST_LENGTH == 0;
    for (size_t i = 0; is_whole && i < count; i++)
        is_whole = first[i] == first[i - i % POST_LENGTH] && second[i] == -first[i];
    return is_whole;
}

static void *read_posts(void *t_min)
{
    while (writers_left > 0 || read_count < 100) {
        struct arena arena = {0};
        struct api_reply reply =
            ask(&arena, (struct ask){STREAM_READ, "/signal", .query = {{"format", "binary"}, {"t_min", t_min}}});
        wrong_count += reply.status == 200 ? !holds_whole_posts(&reply) : reply.status != 404;
        read_count++;
        arena_clear(&arena);
        streams_expire(monotonic_s() + (read_count % 64 ? 0 : 2 * IDLE_S));
    }
    return NULL;
}

TEST(a_read_during_writes_sees_whole_posts_only)
{
    uint64_t seeds[] = {1, 2, 3};
    char *t_mins[] = {"0", "-900"};
    pthread_t threads[COUNT_OF(seeds) + COUNT_OF(t_mins)];
    writers_left = COUNT_OF(seeds);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(i < COUNT_OF(seeds)
                             ? pthread_create(&threads[i], NULL, write_posts, &seeds[i])
                             : pthread_create(&threads[i], NULL, read_posts, t_mins[i - COUNT_OF(seeds)]),
                         0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(wrong_count, 0);
    streams_expire(monotonic_s() + 2 * IDLE_S);
    assert_int_equal(streams_stats().count + streams_stats().bytes + used_bytes(), 0);
}

TEST(use_puts_off_expiry)
{
    assert_int_equal(status_of((struct ask){STREAM_APPEND, .body = "[1,2]"}), 200);
    double written_s = monotonic_s();
    assert_int_equal(status_of((struct ask){STREAM_READ, .path = "/fft"}), 200);
    streams_expire(written_s + IDLE_S);
    assert_int_equal(streams_stats().count, 1);
    streams_expire(monotonic_s() + IDLE_S + 1);
    assert_int_equal(streams_stats().count, 0);
}

/* A light request gives up before it has taken this much, so it shows whether the rest was copied. */
TEST(the_last_seconds_are_read_without_the_rest)
{
    enum {
        LENGTH = 20000
    };
    static double pairs[LENGTH][2];
    static char table[LENGTH * sizeof "1700000000,0\n"];
    for (int is_stamped = 0; is_stamped < 2; is_stamped++) {
        for (size_t post = 0; post < 8; post++) {
            char *end = table + sprintf(table, "ts,x\n");
            for (size_t i = 0; i < LENGTH - 1; i++)
                end += sprintf(end, "%zu,%zu\n", 1700000000 + post * (LENGTH - 1) + i, i % 4);
            struct ask raw = {
                STREAM_APPEND, NULL, {{"dtype", "f64"}, {"sample_rate", "1"}}, pairs, .body_bytes = sizeof pairs};
            assert_int_equal(status_of(is_stamped ? (struct ask){STREAM_APPEND, .body = table} : raw), 200);
        }
        struct arena arena = {0};
        struct ask last = {STREAM_READ, "/spectrum", {{"t_min", "-64"}}, .only_if_light = true};
        struct api_reply reply = ask(&arena, last);
        assert_true(reply.status == 200 && number_in(&reply, "n") == 64);
        last.query[0].value = "-1e9";
        assert_true(ask(&arena, last).deferred);
        arena_clear(&arena);
        assert_int_equal(status_of((struct ask){.action = STREAM_DELETE}), 204);
    }
}

TEST(without_memory_a_post_is_either_taken_or_refused_whole)
{
    const struct {
        struct ask ask;
        double added;
    } steps[] = {
        {{STREAM_REPLACE,
          NULL,
          {{"missing", "9,8"}, {"auto", NULL}},
          .body = "t;a;b;note\n0;1;2;x\n1;3;1;y\n2;0;2;z\n"},
         3},
        {{STREAM_APPEND, .body = "3;1;5;x\n"}, 1},
        {{STREAM_APPEND, NULL, {{"offset", "3"}}, .body = "{\"t\":[3,4],\"a\":[1,2],\"b\":[5,4]}"}, 1},
        {{STREAM_READ, "/spectrum", .query = {{"channel", "b"}, {"t_min", "-3"}}}, 0},
        {{.action = STREAM_DESCRIBE}, 0},
    };
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        double before = total();
        unsigned status = 503;
        for (long nth = 1; status == 503; nth++) {
            assert_true(total() == before);
            memory_fail_nth(nth);
            status = status_of(steps[i].ask);
            memory_fail_nth(0);
        }
        assert_int_equal(status, 200);
        assert_true(total() == before + steps[i].added);
    }
    assert_int_equal(status_of((struct ask){.action = STREAM_DELETE}), 204);
    assert_int_equal(streams_stats().count + streams_stats().bytes + used_bytes(), 0);
}

/* 0 if it was deferred. */
static unsigned status_of_tiny_append(size_t bytes, struct api_pair option)
{
    static const char zeros[20 * KIB];
    return status_of(
        (struct ask){STREAM_APPEND, .query = {{"dtype", "i16"}, option}, zeros, bytes, .only_if_tiny = true});
}

TEST(only_small_raw_appends_that_need_not_wait_are_tiny)
{
    const struct api_pair none = {0};
    status_of((struct ask){.action = STREAM_DELETE});
    assert_int_equal(status_of_tiny_append(200, none), 0);
    struct ask start = {STREAM_APPEND, .query = {{"dtype", "i16"}, {"sample_rate", "8"}, {"keep", KEEP_TEXT}}, "abcd"};
    assert_int_equal(status_of(start), 200);

    assert_int_equal(status_of_tiny_append(9600, none), 200);
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"keep", KEEP_TEXT}), 200);
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"sample_rate", "9"}), 409);
    assert_int_equal(status_of_tiny_append(20 * KIB, none), 0);
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"keep", "10"}), 0);
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"offset", "5900"}), 0);  /* a long gap */
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"offset", "99000"}), 0); /* which would empty it */
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"missing", "7"}), 0);
    assert_int_equal(status_of_tiny_append(200, (struct api_pair){"channel_count", "50"}), 0);
    assert_int_equal(status_of((struct ask){STREAM_APPEND, .body = "[1,2]", .only_if_tiny = true}), 0);

    struct stream *held = store_take_turn(&(struct call){.request = &(struct api_request){.stream.name = "s"}});
    assert_int_equal(status_of_tiny_append(200, none), 0);
    store_end_turn(held, false);
    assert_true(total() == 2 + 4800 + 100);
    assert_int_equal(status_of((struct ask){.action = STREAM_DELETE}), 204);
}

int main(void)
{
    api_init();
    cache_set_limit(0);
    streams_set_limits((struct stream_limits){.max_count = 1, .idle_s = IDLE_S});
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tape_holds_what_an_array_would_and_an_excerpt_outlives_it),
        cmocka_unit_test(a_read_during_writes_sees_whole_posts_only),
        cmocka_unit_test(use_puts_off_expiry),
        cmocka_unit_test(the_last_seconds_are_read_without_the_rest),
        cmocka_unit_test(only_small_raw_appends_that_need_not_wait_are_tiny),
        cmocka_unit_test(without_memory_a_post_is_either_taken_or_refused_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
