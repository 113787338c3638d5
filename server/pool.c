#include "server/pool.h"

#include <pthread.h>
#include <stdlib.h>

struct lane {
    struct job *first, *last;
};

struct pool {
    size_t worker_count, queue_length;

    pthread_mutex_t lock; /* guards all below but `threads`; no other lock is taken under it */
    pthread_cond_t work_for_workers, work_for_extra;
    struct lane light, heavy;
    uint64_t next_ticket;
    size_t waiting, busy, busy_with_heavy;
    bool is_stopping;

    size_t thread_count;
    pthread_t threads[];
};

static void enqueue(struct pool *pool, struct job *job)
{
    struct lane *lane = job->is_light ? &pool->light : &pool->heavy;
    job->next = NULL;
    job->ticket = pool->next_ticket++;
    *(lane->first ? &lane->last->next : &lane->first) = job;
    lane->last = job;
    pool->waiting++;
}

static bool extra_has_work(const struct pool *pool)
{
    return pool->light.first && pool->busy_with_heavy == pool->worker_count;
}

static struct job *dequeue(struct pool *pool, bool is_extra)
{
    struct job *light = pool->light.first, *heavy = pool->heavy.first;
    if (is_extra ? !extra_has_work(pool) : !light && !heavy)
        return NULL;
    struct lane *lane = is_extra || !heavy || (light && light->ticket < heavy->ticket) ? &pool->light : &pool->heavy;
    struct job *job = lane->first;
    lane->first = job->next;
    pool->waiting--;
    return job;
}

/* Called with the lock held, which it drops meanwhile. */
static void run_job(struct pool *pool, struct job *job)
{
    bool is_heavy = !job->is_light;
    pool->busy++;
    pool->busy_with_heavy += is_heavy;
    if (is_heavy && extra_has_work(pool))
        pthread_cond_signal(&pool->work_for_extra);

    pthread_mutex_unlock(&pool->lock);
    bool is_done = job->run(job);
    pthread_mutex_lock(&pool->lock);

    pool->busy--;
    pool->busy_with_heavy -= is_heavy;
    if (!is_done) {
        job->is_light = false;
        enqueue(pool, job);
        pthread_cond_signal(&pool->work_for_workers);
    }
}

static void *work(struct pool *pool, bool is_extra)
{
    pthread_mutex_lock(&pool->lock);
    for (;;) {
        struct job *job = dequeue(pool, is_extra);
        if (job)
            run_job(pool, job);
        else if (pool->is_stopping && (is_extra || pool->busy == 0))
            break;
        else
            pthread_cond_wait(is_extra ? &pool->work_for_extra : &pool->work_for_workers, &pool->lock);
    }
    pthread_cond_broadcast(&pool->work_for_workers); /* the others may have been waiting for this one to finish */
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void *run_worker(void *pool)
{
    return work(pool, false);
}

static void *run_extra(void *pool)
{
    return work(pool, true);
}

struct pool *pool_start(size_t worker_count, size_t queue_length)
{
    struct pool *pool = calloc(1, sizeof *pool + (worker_count + 1) * sizeof(pthread_t));
    if (!pool)
        return NULL;
    pool->worker_count = worker_count;
    pool->queue_length = queue_length;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_for_workers, NULL);
    pthread_cond_init(&pool->work_for_extra, NULL);
    for (size_t i = 0; i <= worker_count; i++) {
        if (pthread_create(&pool->threads[i], NULL, i < worker_count ? run_worker : run_extra, pool) != 0) {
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
    pthread_mutex_lock(&pool->lock);
    size_t idle = pool->busy < pool->worker_count ? pool->worker_count - pool->busy : 0;
    bool has_room = pool->waiting < pool->queue_length + idle;
    if (has_room)
        enqueue(pool, job);
    pthread_cond_t *sleepers = extra_has_work(pool) ? &pool->work_for_extra : &pool->work_for_workers;
    pthread_mutex_unlock(&pool->lock);
    if (has_room)
        pthread_cond_signal(sleepers);
    return has_room;
}

struct pool_stats pool_stats(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    struct pool_stats stats = {.waiting = pool->waiting, .busy = pool->busy};
    pthread_mutex_unlock(&pool->lock);
    return stats;
}

void pool_finish(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    pthread_cond_broadcast(&pool->work_for_workers);
    pthread_cond_broadcast(&pool->work_for_extra);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
}

void pool_free(struct pool *pool)
{
    pthread_cond_destroy(&pool->work_for_extra);
    pthread_cond_destroy(&pool->work_for_workers);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
