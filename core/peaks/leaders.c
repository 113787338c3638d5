#include "core/peaks/leaders.h"

#include <math.h>

void leaders_start(struct leaders *leaders, const struct shaper *shaper, size_t wanted)
{
    leaders->shaper = wanted > 0 && wanted <= LEADERS_MAX_COUNT ? shaper : NULL;
    leaders->wanted = wanted;
    leaders->count = 0;
}

void leaders_add(struct leaders *leaders, double frequency_hz, double power)
{
    if (!leaders->shaper)
        return;
    double shaped = power * shaper_factor(leaders->shaper, frequency_hz);
    if (leaders->count < leaders->wanted)
        leaders->count++;
    else if (shaped <= leaders->powers[leaders->count - 1])
        return;
    size_t place = leaders->count - 1;
    for (; place > 0 && leaders->powers[place - 1] < shaped; place--)
        leaders->powers[place] = leaders->powers[place - 1];
    leaders->powers[place] = shaped;
}

bool leaders_may_admit(const struct leaders *leaders, double frequency_hz, double reach_hz, double power)
{
    const struct shaper *shaper = leaders->shaper;
    if (!shaper || leaders->count < leaders->wanted || fabs(frequency_hz) <= reach_hz)
        return true;
    double ends = fmax(shaper_factor(shaper, frequency_hz - reach_hz), shaper_factor(shaper, frequency_hz + reach_hz));
    return power * fmax(ends, shaper_factor(shaper, frequency_hz)) >= leaders->powers[leaders->count - 1];
}
