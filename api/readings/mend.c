#include "api/readings/mend.h"

#include <math.h>
#include <string.h>

static bool own(struct call *call, struct recorded_channel *channel)
{
    return recording_own_values(call, &channel->values, channel->count, &channel->is_borrowed);
}

bool mend_drop_mark(struct call *call, struct recorded_channel *channel, double mark)
{
    double as_single = (float)mark; /* as a file of floats holds 99.9 */
    for (size_t i = 0; i < channel->count; i++) {
        if (channel->values[i] != mark && channel->values[i] != as_single)
            continue;
        if (!own(call, channel))
            return false;
        channel->values[i] = NAN;
        channel->missing_count++;
    }
    return true;
}

static bool name_rate_unit(struct call *call, struct recorded_channel *channel)
{
    if (!channel->unit)
        return true;
    char *unit = arena_alloc(call->arena, strlen(channel->unit) + sizeof "/s", 1);
    if (unit)
        memcpy(stpcpy(unit, channel->unit), "/s", sizeof "/s");
    channel->unit = unit;
    return unit != NULL;
}

static double seconds_between(const struct recorded_channel *channel, size_t first, size_t last, double step_s)
{
    const struct clock *clock = channel->clock;
    return clock ? clock_seconds(clock, clock->times[last] - clock->times[first]) : (double)(last - first) * step_s;
}

bool mend_count_to_rate(struct call *call, struct recorded_channel *channel, double step_s)
{
    if (!own(call, channel))
        return false;
    double *values = channel->values, total = NAN;
    size_t first = 0, last = 0, rate_count = 0;
    for (size_t i = 0; i < channel->count; i++) {
        if (isnan(values[i]))
            continue;
        double value = values[i], rise = value >= total ? value - total : value;
        double rate = rise / seconds_between(channel, last, i, step_s);
        if (isnan(total)) {
            first = i;
        } else if (isfinite(rate)) {
            values[i] = rate;
            values[first] = rate_count++ == 0 ? rate : values[first];
        } else { /* it shares its time with the last, so its rise goes to the next */
            values[i] = NAN;
            channel->missing_count++;
            continue;
        }
        total = value;
        last = i;
    }
    return rate_count > 0 ? name_rate_unit(call, channel)
                          : call_fail_option(call, OPTION_COUNTER,
                                             "counter takes the rise between readings, and \"%.60s\" has no two at "
                                             "different times. Send more, or leave out counter.",
                                             channel->name);
}

bool mend_unwrap(struct call *call, struct recorded_channel *channel, double turn)
{
    if (!own(call, channel))
        return false;
    double last = NAN, turns = 0;
    for (size_t i = 0; i < channel->count; i++) {
        double value = channel->values[i];
        if (isnan(value))
            continue;
        if (fabs(value - last) > turn / 2)
            turns -= round((value - last) / turn);
        last = value;
        channel->values[i] = value + turns * turn;
        if (!isfinite(channel->values[i]))
            return call_fail_option(call, OPTION_UNWRAP,
                                    "Unwrapped by %g, \"%.60s\" leaves the range of a double. Check the turn.", turn,
                                    channel->name);
    }
    return true;
}
