#include "server/pool.h"

#include "core/base/common.h"
#include "core/base/sharing.h"
#include "server/cpu_fence.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>

/* Waking a worker costs about as much as a brief job, so a few of those are left for a worker that is awake. */
#define BRIEF_JOB_S 20e-6
#define MAX_BRIEF_BACKLOG 8

#define WORKER_NICENESS 5

/* Helpers are usually less than one part behind, and going to sleep and waking takes about as long. */
#define HELPERS_WATCHED_FOR_S 100e-6

/* A job shares its steps one after another, with a little of its own between them. */
#define NEXT_OFFER_AWAITED_FOR_S 150e-6

/* Shared work that idle workers may join. It lives on its owner's stack, until the last helper has left. */
struct offer {
    struct offer *next;
    struct shared_work *work;
    size_t seats_given;
    atomic_size_t helper_count; /* changed under the lock */
};

struct worker {
    struct pool *pool;
    pthread_t thread;
    sem_t alarm;
    struct worker *next_asleep;
    struct cpu_fence fence; /* its waker puts it up, and it takes it down */
};

struct lane {
    struct job *first, *last;
    atomic_size_t waiting; /* helpers read it without the lock */
    size_t busy;
    atomic_size_t room; /* a finished job gives its room back without the lock */
};

struct pool {
    struct sharing_crew crew; /* first, so that a crew is its pool */
    size_t worker_count;

    pthread_mutex_t lock; /* guards all below but the workers' threads; no other lock is taken under it */
    pthread_cond_t work_for_extra, helper_left;
    struct lane light, heavy;
    uint64_t next_ticket;
    struct offer *offers;
    atomic_size_t offers_made; /* helpers read it without the lock */
    struct worker *asleep; /* the latest to fall asleep first: it is woken first, since its caches are the warmest */
    size_t helping;
    bool is_waking; /* a sleeper has been signalled, and will wake the next if need be */
    bool last_job_was_brief;
    bool extra_is_busy;
    bool is_stopping;

    size_t thread_count;
    struct worker workers[]; /* the extra one last */
};

static struct lane *lane_of(struct pool *pool, const struct job *job)
{
    return job->is_light ? &pool->light : &pool->heavy;
}

static bool has_waiting_jobs(const struct pool *pool)
{
    return pool->heavy.waiting + pool->light.waiting > 0;
}

static bool extra_has_work(const struct pool *pool)
{
    return pool->light.first && pool->heavy.busy + pool->helping == pool->worker_count;
}

/* NULL if none has both a seat and a part left. */
static struct offer *open_offer(const struct pool *pool)
{
    struct offer *offer = pool->offers;
    while (offer &&
           (offer->seats_given == offer->work->seat_count || offer->work->next_part >= offer->work->part_count))
        offer = offer->next;
    return offer;
}

static bool awake_workers_will_do(const struct pool *pool)
{
    bool one_is_nearly_free = pool->light.busy > (size_t)pool->extra_is_busy && pool->last_job_was_brief;
    return !pool->heavy.first && !open_offer(pool) &&
           pool->light.waiting <= (one_is_nearly_free ? MAX_BRIEF_BACKLOG : 0);
}

static struct worker *take_sleeper(struct pool *pool)
{
    struct worker *sleeper = pool->asleep;
    pool->asleep = sleeper->next_asleep;
    pool->is_waking = true;
    return sleeper;
}

/* Signals with the lock dropped, or the sleeper would only wake to wait for it. */
static void unlock_and_wake(struct pool *pool)
{
    bool wakes_extra = extra_has_work(pool);
    bool wakes_worker = !wakes_extra && pool->asleep && !pool->is_waking && !awake_workers_will_do(pool);
    struct worker *sleeper = wakes_worker ? take_sleeper(pool) : NULL;
    bool is_to_help = sleeper && !has_waiting_jobs(pool);
    pthread_mutex_unlock(&pool->lock);
    if (is_to_help)
        cpu_fence_put_up(&sleeper->fence, sleeper->thread);
    if (wakes_extra)
        pthread_cond_signal(&pool->work_for_extra);
    if (sleeper)
        sem_post(&sleeper->alarm);
}

/* Called with the lock held, which it drops meanwhile. */
static void sleep_until_needed(struct pool *pool, struct worker *worker)
{
    worker->next_asleep = pool->asleep;
    pool->asleep = worker;
    pthread_mutex_unlock(&pool->lock);
    while (sem_wait(&worker->alarm) != 0)
        continue;
    cpu_fence_take_down(&worker->fence);
    pthread_mutex_lock(&pool->lock);
    pool->is_waking = false;
}

static struct job *dequeue(struct lane *lane)
{
    struct job *job = lane->first;
    lane->first = job->next;
    lane->waiting--;
    return job;
}

/* NULL if both are empty. */
static struct lane *longest_waiting(struct pool *pool)
{
    struct job *light = pool->light.first, *heavy = pool->heavy.first;
    if (light && (!heavy || light->ticket < heavy->ticket))
        return &pool->light;
    return heavy ? &pool->heavy : NULL;
}

/* Called with the lock held, which it drops meanwhile. */
static void run_next(struct pool *pool, struct lane *lane)
{
    struct job *job = dequeue(lane);
    lane->busy++;
    unlock_and_wake(pool);

    double start_s = monotonic_s();
    job->run(job);
    bool was_brief = monotonic_s() - start_s < BRIEF_JOB_S;
    lane->room += !job->needs_no_room;
    job->hand_back(job);

    pthread_mutex_lock(&pool->lock);
    lane->busy--;
    pool->last_job_was_brief = was_brief;
}

/* Called with the lock held, which it drops meanwhile. */
static void await_next_offer(struct pool *pool)
{
    size_t offers_made = pool->offers_made;
    pthread_mutex_unlock(&pool->lock);
    double end_s = monotonic_s() + NEXT_OFFER_AWAITED_FOR_S;
    while (pool->offers_made == offers_made && !has_waiting_jobs(pool) && monotonic_s() < end_s)
        continue;
    pthread_mutex_lock(&pool->lock);
}

/* Called with the lock held, which it drops meanwhile. */
static void help(struct pool *pool, struct offer *offer)
{
    size_t seat = offer->seats_given++;
    offer->helper_count++;
    pool->helping++;
    unlock_and_wake(pool);

    while (!has_waiting_jobs(pool) && sharing_take_part(offer->work, seat))
        continue;

    pthread_mutex_lock(&pool->lock);
    pool->helping--;
    offer->helper_count--;
    pthread_cond_broadcast(&pool->helper_left);
    if (!open_offer(pool))
        await_next_offer(pool);
}

static size_t count_idle(struct sharing_crew *crew)
{
    struct pool *pool = (struct pool *)crew;
    pthread_mutex_lock(&pool->lock);
    size_t busy = pool->heavy.busy + pool->light.busy + pool->helping + pool->heavy.waiting + pool->light.waiting;
    pthread_mutex_unlock(&pool->lock);
    return pool->worker_count - min_size(busy, pool->worker_count);
}

static void withdraw(struct pool *pool, struct offer *offer)
{
    for (double end_s = monotonic_s() + HELPERS_WATCHED_FOR_S; offer->helper_count > 0 && monotonic_s() < end_s;)
        continue;
    pthread_mutex_lock(&pool->lock);
    struct offer **link = &pool->offers;
    while (*link != offer)
        link = &(*link)->next;
    *link = offer->next;
    while (offer->helper_count > 0)
        pthread_cond_wait(&pool->helper_left, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static void share(struct sharing_crew *crew, struct shared_work *work)
{
    struct pool *pool = (struct pool *)crew;
    pthread_mutex_lock(&pool->lock);
    struct offer offer = {.next = pool->offers, .work = work, .seats_given = 1};
    pool->offers = &offer;
    pool->offers_made++;
    unlock_and_wake(pool);
    while (sharing_take_part(work, 0))
        continue;
    withdraw(pool, &offer);
}

/* Waking, a batch thread does not push the I/O thread off its CPU, which saves two switches for every job. And when
 * heavy jobs fill the CPUs, the I/O thread and the extra worker come first. On Linux both calls act on this thread. */
static void give_way(void)
{
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + WORKER_NICENESS);
}

static void *run_worker(void *context)
{
    struct worker *worker = context;
    struct pool *pool = worker->pool;
    give_way();
    sharing_use_crew(&pool->crew);
    pthread_mutex_lock(&pool->lock);
    for (struct lane *lane; (lane = longest_waiting(pool)) || !pool->is_stopping;) {
        struct offer *offer = open_offer(pool);
        if (lane)
            run_next(pool, lane);
        else if (offer)
            help(pool, offer);
        else
            sleep_until_needed(pool, worker);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void *run_extra(void *context)
{
    struct pool *pool = ((struct worker *)context)->pool;
    pthread_mutex_lock(&pool->lock);
    while ((pool->extra_is_busy = extra_has_work(pool)) || !pool->is_stopping) {
        if (pool->extra_is_busy)
            run_next(pool, &pool->light);
        else
            pthread_cond_wait(&pool->work_for_extra, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

struct pool *pool_start(size_t worker_count, size_t queue_length)
{
    struct pool *pool = calloc(1, sizeof *pool + (worker_count + 1) * sizeof(struct worker));
    if (!pool)
        return NULL;
    pool->crew = (struct sharing_crew){count_idle, share};
    pool->worker_count = worker_count;
    pool->light.room = pool->heavy.room = worker_count + queue_length;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_for_extra, NULL);
    pthread_cond_init(&pool->helper_left, NULL);
    for (size_t i = 0; i <= worker_count; i++) {
        struct worker *worker = &pool->workers[i];
        worker->pool = pool;
        sem_init(&worker->alarm, 0, 0);
        if (pthread_create(&worker->thread, NULL, i < worker_count ? run_worker : run_extra, worker) != 0) {
            pool_finish(pool);
            pool_free(pool);
            return NULL;
        }
        pool->thread_count++;
    }
    return pool;
}

bool pool_submit(struct pool *pool, struct job *job)
{
    struct lane *lane = lane_of(pool, job);
    pthread_mutex_lock(&pool->lock);
    bool has_room = lane->room > 0 || job->needs_no_room;
    if (has_room) {
        job->next = NULL;
        job->ticket = pool->next_ticket++;
        *(lane->first ? &lane->last->next : &lane->first) = job;
        lane->last = job;
        lane->waiting++;
        lane->room -= !job->needs_no_room;
    }
    unlock_and_wake(pool);
    return has_room;
}

struct pool_stats pool_stats(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    struct pool_stats stats = {.waiting = pool->light.waiting + pool->heavy.waiting,
                               .busy = pool->light.busy + pool->heavy.busy};
    pthread_mutex_unlock(&pool->lock);
    return stats;
}

void pool_finish(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    while (pool->asleep)
        sem_post(&take_sleeper(pool)->alarm);
    pthread_cond_broadcast(&pool->work_for_extra);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->workers[i].thread, NULL);
}

void pool_free(struct pool *pool)
{
    pthread_cond_destroy(&pool->helper_left);
    pthread_cond_destroy(&pool->work_for_extra);
    for (size_t i = 0; i < pool->thread_count; i++)
        sem_destroy(&pool->workers[i].alarm);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
