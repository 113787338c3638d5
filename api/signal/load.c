#include "api/signal/load.h"

#include "api/readings/condition.h"

#include "api/routes/table.h"

#include <math.h>
#include <string.h>

/* What needs all samples before the route sees them; or NULL. */
static const char *find_needer(const struct call *call, const struct recording *recording)
{
    if (!call->request->route->wants.is_lazy)
        return call->request->route->path;
    if (recording->pairing != PAIRING_NONE)
        return "Complex input";
    if (call->options.gaps == GAPS_FIT)
        return "gaps=fit";
    return option_given(&call->options, OPTION_RESAMPLE) ? "resample" : readings_needer(&call->options);
}

static bool count_gaps(struct call *call, struct recorded_channel *channel)
{
    for (size_t i = 0; i < channel->count; i++) {
        channel->missing_count += isnan(channel->values[i]) != 0;
        if (isinf(channel->values[i])) {
            call->problem.index = i;
            return call_fail(call, PROBLEM_BAD_SAMPLE,
                             "Sample %zu is infinite. Check the number type and byte order, or send NaN for a gap.", i);
        }
    }
    return channel->missing_count < channel->count ||
           call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "Every sample of \"%.63s\" is missing, so there is nothing to fill from.", channel->name);
}

bool load_if_needed(struct call *call, struct recording *recording)
{
    const struct excerpt *excerpt = &recording->excerpt;
    if (!excerpt->source)
        return true;
    size_t length = recording->channels[0].count;
    if (!excerpt_check_size(call, excerpt, length))
        return false;
    const char *needer = find_needer(call, recording);
    if (!needer && !excerpt_is_short(call, length * excerpt->channel_count))
        return true;

    double **channels = excerpt_allocate_whole(call, excerpt, length, needer);
    if (!channels || !excerpt_read(excerpt, 0, length, channels, 0))
        return false;
    for (size_t i = 0; i < recording->channel_count; i++) {
        recording->channels[i].values = channels[i];
        if (!count_gaps(call, &recording->channels[i]))
            return false;
    }
    return true;
}
