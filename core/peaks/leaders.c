#include "core/peaks/leaders.h"

#include <math.h>

void leaders_start(struct leaders *leaders, const struct shaper *shaper, size_t wanted)
{
    leaders->shaper = shaper;
    leaders->wanted = wanted;
    leaders->count = 0;
    leaders->powers[0] = INFINITY;
}

static bool are_ranked(const struct leaders *leaders)
{
    return leaders->wanted <= LEADERS_MAX_COUNT;
}

double leaders_least_power(const struct leaders *leaders)
{
    return leaders->count < leaders->wanted ? 0 : leaders->powers[are_ranked(leaders) ? leaders->count - 1 : 0];
}

void leaders_add(struct leaders *leaders, double frequency_hz, double power)
{
    double shaped = power * (leaders->shaper ? shaper_factor(leaders->shaper, frequency_hz) : 1);
    if (leaders->count < leaders->wanted)
        leaders->count++;
    else if (!are_ranked(leaders) || shaped <= leaders_least_power(leaders))
        return;
    if (!are_ranked(leaders)) {
        leaders->powers[0] = fmin(leaders->powers[0], shaped);
        return;
    }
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
    return power * fmax(ends, shaper_factor(shaper, frequency_hz)) >= leaders_least_power(leaders);
}
