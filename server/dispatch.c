#include "server/dispatch.h"

#include "api/light.h"
#include "server/ops/metrics.h"

#include <poll.h>

/* A client that merely closed its sending side looks like one that left, so only a job that had to wait is doubted. */
#define DOUBT_CLIENT_AFTER_S 0.05

void dispatch_refuse(struct exchange *exchange, const struct problem *problem)
{
    upload_release(&exchange->upload, &exchange->arena);
    problem_reply(problem, &exchange->arena, &exchange->reply);
}

struct problem dispatch_draining_problem(void)
{
    struct problem problem = problem_none();
    problem_set(&problem, PROBLEM_DRAINING, "This server is shutting down. Try again, or try another replica.");
    return problem;
}

static bool client_has_left(int socket)
{
    struct pollfd watched = {.fd = socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

static void run(struct job *job)
{
    struct exchange *exchange = (struct exchange *)job;
    exchange->queue_wait_s = monotonic_s() - exchange->queued_s;
    if (exchange->server->lifecycle == GIVING_UP) {
        struct problem problem = dispatch_draining_problem();
        dispatch_refuse(exchange, &problem);
    } else if (exchange->queue_wait_s > DOUBT_CLIENT_AFTER_S && client_has_left(exchange->socket)) {
        struct problem problem = problem_none();
        problem_set(&problem, PROBLEM_BUSY,
                    "The connection was closed while the request waited, so it was dropped. Keep it open both ways.");
        metrics_count_dropped_job();
        dispatch_refuse(exchange, &problem);
    } else {
        exchange->request.only_if_light = job->is_light;
        api_handle(&exchange->server->settings.api, &exchange->request, &exchange->arena, &exchange->reply);
        exchange->was_worked_on = !exchange->reply.deferred;
    }
}

static void hand_back(struct job *job);

static void submit(struct exchange *exchange, bool is_light)
{
    exchange->job = (struct job){.run = run, .hand_back = hand_back, .is_light = is_light};
    if (pool_submit(exchange->server->pool, &exchange->job))
        return;
    struct problem problem = problem_none();
    problem.limit = exchange->server->settings.queue_length;
    problem_set(&problem, PROBLEM_BUSY, "The queue of %zu jobs is full (--queue). Try again shortly.", problem.limit);
    dispatch_refuse(exchange, &problem);
    MHD_resume_connection(exchange->connection);
}

static void hand_back(struct job *job)
{
    struct exchange *exchange = (struct exchange *)job;
    if (exchange->reply.deferred) {
        exchange->reply.deferred = false;
        submit(exchange, false);
    } else {
        upload_release(&exchange->upload, &exchange->arena);
        MHD_resume_connection(exchange->connection);
    }
}

bool dispatch_try_tiny(struct exchange *exchange)
{
    struct api_request *request = &exchange->request;
    request->body = upload_finish(&exchange->upload);
    request->body_bytes = exchange->upload.length;
    if (!api_may_be_tiny(request) || exchange->server->lifecycle == GIVING_UP)
        return false;
    request->only_if_tiny = true;
    api_handle(&exchange->server->settings.api, request, &exchange->arena, &exchange->reply);
    request->only_if_tiny = false;
    exchange->was_worked_on = !exchange->reply.deferred;
    exchange->reply.deferred = false;
    return exchange->was_worked_on;
}

void dispatch_submit(struct exchange *exchange)
{
    exchange->queued_s = monotonic_s();
    submit(exchange, exchange->upload.length <= LIGHT_MAX_BODY_BYTES);
}

void dispatch_answer_now(struct exchange *exchange)
{
    if (exchange->is_preflight)
        exchange->reply = (struct api_reply){.status = MHD_HTTP_NO_CONTENT};
    else
        exchange->endpoint->answer(exchange);
}
