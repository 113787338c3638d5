#include "api/signal/events.h"

#include "core/base/common.h"

#define MIN_EVENTS 4
/* The years 2001 to 2065, where few measurements lie. */
#define FIRST_EPOCH_S 1e9
#define LAST_EPOCH_S 3e9

static bool holds_rising_epochs(const double *values, size_t count)
{
    static const double units_per_s[] = {1, 1e3, 1e6, 1e9};
    bool is_in_range = false;
    for (size_t i = 0; i < COUNT_OF(units_per_s); i++)
        is_in_range |=
            values[0] >= FIRST_EPOCH_S * units_per_s[i] && values[count - 1] <= LAST_EPOCH_S * units_per_s[i];
    for (size_t i = 1; is_in_range && i < count; i++)
        if (!(values[i] >= values[i - 1]))
            return false;
    return is_in_range && values[count - 1] > values[0];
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
