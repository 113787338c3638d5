#include "core/spectrum/bands.h"

#include "core/spectrum/sum.h"

#include <float.h>
#include <math.h>

#define REFERENCE_HZ 1000.0 /* the centre of band 0 */
#define OCTAVE_DECADES 0.3

bool bands_standard(struct arena *arena, unsigned per_octave, double min_width_hz, double max_hz, struct bands *bands)
{
    /* Edge e, the lower one of band e, is at REFERENCE_HZ * 10^((e - 1/2) * decades). */
    double decades = OCTAVE_DECADES / per_octave;
    double lowest_hz = fmax(min_width_hz / (pow(10, decades) - 1), DBL_MIN);
    double first = ceil(log10(lowest_hz / REFERENCE_HZ) / decades + 0.5);
    double last = floor(log10(max_hz / REFERENCE_HZ) / decades + 0.5);
    bands->count = last > first ? (size_t)(last - first) : 0;
    bands->edges_hz = arena_alloc(arena, bands->count + 1, sizeof *bands->edges_hz);
    for (size_t i = 0; bands->edges_hz && i <= bands->count; i++)
        bands->edges_hz[i] = REFERENCE_HZ * pow(10, (first + (double)i - 0.5) * decades);
    return bands->edges_hz != NULL;
}

struct index_range bands_bins(const struct bands *bands, size_t band, const struct axis *axis)
{
    return axis_range(axis, bands->edges_hz[band], bands->edges_hz[band + 1], band + 1 == bands->count);
}

double bands_rms(const struct segmenting *segmenting, const double *power, double gain, struct index_range bins)
{
    struct sum sum = {0};
    for (size_t bin = bins.first; bin < bins.first + bins.count; bin++)
        sum_add(&sum, axis_is_folded(&segmenting->axis, bin) ? 2 * power[bin] : power[bin]);
    return sqrt(sum_total(sum) / ((double)segmenting->axis.nfft * segmenting->window->square_sum)) / gain;
}
