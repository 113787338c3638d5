#include "core/measure/swamping.h"

#include <math.h>

#define SLOWEST_TONE_CYCLES 1.75 /* anything slower is a drift */
#define LOBE_CYCLES 2.0          /* a tone this far above the lowest bins still reaches into them */

/* Powers, over the noise in the lowest bins before integration, which so few of them tell only roughly. */
#define CLEAR_TONE_RATIO 100.0
#define NOISE_ALLOWANCE 40.0

static double unshaped(const struct shaper *shaper, const double *power, size_t bin)
{
    return shaper->factors[bin] > 0 ? power[bin] / shaper->factors[bin] : 0;
}

bool swamping_found(const struct shaper *shaper, const double *power, double min_hz)
{
    if (shaper->shaping.integrations == 0)
        return false;
    const struct axis *axis = &shaper->axis;
    double limit_hz = SWAMPING_CYCLES * shaper->cycle_hz;
    struct index_range lowest = axis_range(axis, -limit_hz, limit_hz, true);
    struct index_range shown = axis_range(axis, fmax(min_hz, -limit_hz), limit_hz, true);
    double lowest_sum = 0;
    double rest_sum = 0;
    double strongest_power = 0;
    size_t strongest = 0;
    for (size_t bin = 0; bin < axis_bin_count(axis); bin++) {
        lowest_sum += bin - shown.first < shown.count ? power[bin] : 0;
        rest_sum += bin - lowest.first < lowest.count ? 0 : power[bin];
        if (unshaped(shaper, power, bin) > strongest_power) {
            strongest_power = unshaped(shaper, power, bin);
            strongest = bin;
        }
    }
    double strongest_cycles = fabs(axis_frequency_hz(axis, (double)strongest)) / shaper->cycle_hz;
    bool is_slow_tone = strongest_cycles >= SLOWEST_TONE_CYCLES && strongest_cycles < SWAMPING_CYCLES + LOBE_CYCLES;
    return lowest_sum > rest_sum && !is_slow_tone;
}

double swamping_clear_hz(const struct shaper *shaper, const double *power)
{
    const struct axis *axis = &shaper->axis;
    size_t first_above = axis_range(axis, 0, SWAMPING_CYCLES * shaper->cycle_hz, true).count;
    size_t first_past_drift = axis_range(axis, 0, LOBE_CYCLES * shaper->cycle_hz, true).count;
    double noise = 0;
    for (size_t bin = first_past_drift; bin < first_above; bin++)
        noise += unshaped(shaper, power, bin) / (double)(first_above - first_past_drift);

    size_t tone = 0;
    for (size_t bin = first_above; bin < axis_bin_count(axis); bin++)
        if (unshaped(shaper, power, bin) > CLEAR_TONE_RATIO * noise && power[bin] > power[tone])
            tone = bin;
    size_t clear = first_above;
    while (clear < tone && NOISE_ALLOWANCE * noise * shaper->factors[clear] > power[tone])
        clear++;
    double clear_hz = axis_frequency_hz(axis, (double)clear);
    const double rounding_room = 1.1; /* for the caller to round it up */
    bool spares_tone =
        rounding_room * clear_hz + LOBE_CYCLES * shaper->cycle_hz < axis_frequency_hz(axis, (double)tone);
    return spares_tone ? clear_hz : 0;
}
