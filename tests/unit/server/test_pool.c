#include "core/base/sharing.h"
#include "server/pool.h"
#include "tests/support/unit.h"

#include <semaphore.h>
#include <time.h>

#define PATIENCE_S 30

/* A job that says when it starts, and ends when told to. */
struct gate {
    struct job job;
    sem_t started, may_end;
    int run_count, hand_back_count;
};

static void run_gate(struct job *job)
{
    struct gate *gate = (struct gate *)job;
    gate->run_count++;
    sem_post(&gate->started);
    sem_wait(&gate->may_end);
}

static void hand_gate_back(struct job *job)
{
    ((struct gate *)job)->hand_back_count++;
}

static bool submit(struct pool *pool, struct gate *gate, bool is_light)
{
    gate->job = (struct job){.run = run_gate, .hand_back = hand_gate_back, .is_light = is_light};
    sem_init(&gate->started, 0, 0);
    sem_init(&gate->may_end, 0, 0);
    return pool_submit(pool, &gate->job);
}

static void expect_start(struct gate *gate)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += PATIENCE_S;
    assert_int_equal(sem_timedwait(&gate->started, &deadline), 0);
}

static void finish(struct pool *pool, struct gate *gates, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sem_post(&gates[i].may_end);
    pool_finish(pool);
    assert_int_equal(pool_stats(pool).waiting + pool_stats(pool).busy, 0);
    pool_free(pool);
}

TEST(a_full_queue_refuses_and_accepted_jobs_all_run)
{
    struct gate gates[5] = {0};
    struct pool *pool = pool_start(2, 2);
    for (size_t i = 0; i < 4; i++)
        assert_true(submit(pool, &gates[i], false));
    assert_false(submit(pool, &gates[4], false));
    expect_start(&gates[0]);
    expect_start(&gates[1]);
    assert_int_equal(pool_stats(pool).busy, 2);
    assert_int_equal(pool_stats(pool).waiting, 2);
    finish(pool, gates, 4);
    for (size_t i = 0; i < 5; i++) {
        assert_int_equal(gates[i].run_count, i < 4);
        assert_int_equal(gates[i].hand_back_count, i < 4);
    }
}

TEST(a_light_job_passes_heavy_ones_that_fill_the_queue)
{
    struct gate gates[3] = {0};
    struct pool *pool = pool_start(1, 1);
    submit(pool, &gates[0], false);
    submit(pool, &gates[1], false);
    submit(pool, &gates[2], true);
    expect_start(&gates[0]);
    expect_start(&gates[2]);
    assert_int_equal(pool_stats(pool).waiting, 1);
    finish(pool, gates, 3);
}

TEST(jobs_otherwise_run_in_order_on_no_more_workers_than_asked)
{
    struct gate gates[3] = {0};
    struct pool *pool = pool_start(1, 8);
    for (size_t i = 0; i < 3; i++)
        submit(pool, &gates[i], true);
    for (size_t i = 0; i < 3; i++) {
        expect_start(&gates[i]);
        assert_int_equal(pool_stats(pool).waiting, 2 - i);
        sem_post(&gates[i].may_end);
    }
    finish(pool, gates, 0);
}

/* A brief job that submits itself again as it is handed back, as either kind. */
struct relay {
    struct job job;
    struct pool *pool;
    int laps_left;
    struct gate *finish_line;
};

static void run_lap(struct job *job)
{
    ((struct relay *)job)->laps_left--;
}

static void start_next_lap(struct job *job)
{
    struct relay *relay = (struct relay *)job;
    job->is_light = relay->laps_left % 7 != 0;
    if (relay->laps_left == 0 || !pool_submit(relay->pool, job))
        sem_post(&relay->finish_line->started);
}

TEST(no_wake_up_is_lost_and_a_finished_job_has_left_its_room)
{
    struct gate finish_line;
    sem_init(&finish_line.started, 0, 0);
    struct pool *pool = pool_start(4, 0);
    for (int round = 0; round < 500; round++) {
        struct relay relays[4];
        for (size_t i = 0; i < 4; i++) {
            relays[i] = (struct relay){{run_lap, start_next_lap, .is_light = true}, pool, 1 + round % 20, &finish_line};
            assert_true(pool_submit(pool, &relays[i].job));
        }
        for (size_t i = 0; i < 4; i++)
            expect_start(&finish_line);
        for (size_t i = 0; i < 4; i++)
            assert_int_equal(relays[i].laps_left, 0);
    }
    finish(pool, NULL, 0);
}

#define PART_COUNT 6

/* A job that shares parts, each of which is a gate. */
struct sharer {
    struct job job;
    size_t seat_count;
    struct gate parts[PART_COUNT];
    size_t seats[PART_COUNT];
};

static void run_part(void *context, size_t part, size_t seat)
{
    struct sharer *sharer = context;
    sharer->seats[part] = seat;
    run_gate(&sharer->parts[part].job);
}

static void share_parts(struct job *job)
{
    struct sharer *sharer = (struct sharer *)job;
    sharer->seat_count = sharing_seat_count(PART_COUNT);
    sharing_run(&(struct shared_work){run_part, sharer, PART_COUNT, .seat_count = sharer->seat_count});
}

static void do_nothing(struct job *job)
{
    (void)job;
}

static void submit_sharer(struct pool *pool, struct sharer *sharer)
{
    *sharer = (struct sharer){.job = {.run = share_parts, .hand_back = do_nothing}};
    for (size_t i = 0; i < PART_COUNT; i++) {
        sem_init(&sharer->parts[i].started, 0, 0);
        sem_init(&sharer->parts[i].may_end, 0, 0);
    }
    assert_true(pool_submit(pool, &sharer->job));
}

TEST(an_idle_worker_helps_until_a_job_comes)
{
    struct sharer sharer;
    struct gate light = {0}, heavy = {0};
    struct pool *pool = pool_start(2, 2);
    submit_sharer(pool, &sharer);
    expect_start(&sharer.parts[0]);
    expect_start(&sharer.parts[1]);
    assert_int_equal(sharer.seats[0] + sharer.seats[1], 1);

    submit(pool, &light, true); /* it waits for neither part */
    expect_start(&light);
    sem_post(&light.may_end);

    submit(pool, &heavy, false);
    sem_post(&sharer.parts[sharer.seats[1]].may_end); /* the helper's */
    expect_start(&heavy);
    assert_int_equal(sharer.parts[2].run_count, 0);

    sem_post(&heavy.may_end);
    finish(pool, sharer.parts, PART_COUNT);
    for (size_t i = 0; i < PART_COUNT; i++)
        assert_int_equal(sharer.parts[i].run_count, 1);
}

TEST(a_busy_worker_is_not_asked_to_help)
{
    struct sharer sharer;
    struct gate other = {0};
    struct pool *pool = pool_start(2, 2);
    submit(pool, &other, false);
    expect_start(&other);
    submit_sharer(pool, &sharer);
    expect_start(&sharer.parts[0]);
    assert_int_equal(sharer.seat_count, 1);
    sem_post(&other.may_end);
    finish(pool, sharer.parts, PART_COUNT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_queue_refuses_and_accepted_jobs_all_run),
        cmocka_unit_test(a_light_job_passes_heavy_ones_that_fill_the_queue),
        cmocka_unit_test(jobs_otherwise_run_in_order_on_no_more_workers_than_asked),
        cmocka_unit_test(no_wake_up_is_lost_and_a_finished_job_has_left_its_room),
        cmocka_unit_test(an_idle_worker_helps_until_a_job_comes),
        cmocka_unit_test(a_busy_worker_is_not_asked_to_help),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
