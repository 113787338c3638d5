#include "api/signal/events.h"

#include "core/time/calendar.h"

#define MIN_EVENTS 4

static bool holds_rising_epochs(const double *values, size_t count)
{
    if (!calendar_is_recent_epoch(values[0]) || !calendar_is_recent_epoch(values[count - 1]))
        return false;
    for (size_t i = 1; i < count; i++)
        if (!(values[i] >= values[i - 1]))
            return false;
    return values[count - 1] > values[0];
}

void events_warn(struct call *call, const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count && recording->pairing == PAIRING_NONE; i++) {
        const struct recorded_channel *channel = &recording->channels[i];
        if (channel->values && channel->count >= MIN_EVENTS && holds_rising_epochs(channel->values, channel->count))
            call_warn(call, "event_times",
                      "The samples of \"%.63s\" are rising epoch times: a list of events, not a signal, so their "
                      "spectrum means nothing. Count the events in equal intervals, and send the counts.",
                      channel->name);
    }
}
