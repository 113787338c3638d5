#include "api/routes/spectrum/lookahead.h"

#include "core/base/common.h"
#include "core/base/memory.h"
#include "core/base/sharing.h"

#define MAX_CHANNELS_AHEAD 16
#define BUDGET_SHARE 16 /* what is found ahead must not crowd out other requests, or this one's reply */

struct finding {
    struct arena home;     /* not the request's, which only its own thread may use */
    struct digest *digest; /* NULL if there was no memory */
    struct peak_search search;
};

struct findings {
    const struct lookahead *lookahead;
    struct index_range channels;
    struct finding each[MAX_CHANNELS_AHEAD];
};

static struct digest *look_at(struct digester *digester, const struct analysis *analysis, size_t channel,
                              struct peak_search *search)
{
    size_t finest = digester->pipeline_count - 1;
    struct digest *digest = digester_channel(digester, channel);
    bool is_found =
        digest && peak_list_find(digester->call, analysis, analysis_samples(digester->signal, channel), digest,
                                 &digester->pipelines[finest]->segmenting, digest->powers[finest], search);
    return is_found ? digest : NULL;
}

/* On any thread, so it works on copies. Nothing that it calls warns, advises or makes JSON. */
static void look_ahead(void *context, size_t part, size_t seat)
{
    struct findings *findings = context;
    struct finding *finding = &findings->each[part];
    struct digester digester = *findings->lookahead->digester;
    struct call call = *digester.call;
    struct pipeline twins[DIGEST_MAX_PIPELINES];
    (void)seat;

    call.arena = &finding->home;
    digester.call = &call;
    digester.digests = NULL;
    for (size_t i = 0; i < digester.pipeline_count; i++) {
        if (!pipeline_open_twin(&twins[i], call.arena, digester.pipelines[i]))
            return;
        digester.pipelines[i] = &twins[i];
    }
    finding->digest =
        look_at(&digester, findings->lookahead->analysis, findings->channels.first + part, &finding->search);
    for (size_t i = 0; i < digester.pipeline_count; i++)
        pipeline_close(&twins[i], call.arena);
}

static void forget(void *object)
{
    struct findings *findings = object;
    for (size_t i = 0; i < findings->channels.count; i++) {
        arena_clear(&findings->each[i].home);
        findings->each[i].digest = NULL;
    }
    findings->channels.count = 0;
}

/* How many channels from `channel` on could be looked at together. */
static size_t room_ahead(const struct digester *digester, size_t channel)
{
    const struct call *call = digester->call;
    bool needs_last_segment = call->options.phase;
    if (call->request->only_if_light || needs_last_segment || !signal_is_held(digester->signal))
        return 0;
    const struct segmenting *finest = &digester->pipelines[digester->pipeline_count - 1]->segmenting;
    size_t bytes = 2 * pipeline_bytes(&finest->axis) + welch_bytes(&finest->axis, finest->count, call->options.average);
    size_t affordable = memory_limit_bytes() / BUDGET_SHARE / bytes;
    return min_size(digester->signal->channel_count - channel, min_size(affordable, MAX_CHANNELS_AHEAD));
}

/* Takes as many channels for each thread. The few that are left at the end share their segments instead. */
static bool find_ahead(struct lookahead *lookahead, size_t channel)
{
    size_t room = room_ahead(lookahead->digester, channel), seat_count = sharing_seat_count(room);
    if (seat_count == 1)
        return true;
    struct arena *arena = lookahead->digester->call->arena;
    if (!lookahead->ahead) {
        lookahead->ahead = arena_alloc_zeroed(arena, 1, sizeof *lookahead->ahead);
        if (!lookahead->ahead || !arena_borrow(arena, lookahead->ahead, 0, forget))
            return false;
    }
    struct findings *findings = lookahead->ahead;
    findings->lookahead = lookahead;
    findings->channels = (struct index_range){channel, room - room % seat_count};
    sharing_run(&(struct shared_work){look_ahead, findings, findings->channels.count, .seat_count = seat_count});
    return true;
}

/* NULL if it was not looked at ahead. */
static struct finding *finding_of(struct findings *findings, size_t channel)
{
    bool is_there = findings && channel - findings->channels.first < findings->channels.count;
    return is_there ? &findings->each[channel - findings->channels.first] : NULL;
}

struct digest *lookahead_channel(struct lookahead *lookahead, size_t channel, struct peak_search *search)
{
    if (!finding_of(lookahead->ahead, channel)) {
        if (lookahead->ahead)
            forget(lookahead->ahead);
        if (!find_ahead(lookahead, channel))
            return NULL;
    }
    struct finding *finding = finding_of(lookahead->ahead, channel);
    if (!finding || !finding->digest) /* any failure is then met again, and reported as it would have been */
        return look_at(lookahead->digester, lookahead->analysis, channel, search);
    *search = finding->search;
    if (search->peaks.items)
        arena_move(&finding->home, lookahead->digester->call->arena, search->peaks.items);
    return finding->digest;
}
