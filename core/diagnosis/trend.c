#include "core/diagnosis/trend.h"

#include <math.h>

double trend_share_of(const double *times, const double *values, size_t count)
{
    /* Both are brought to within 1 of 0, so that their squares neither overflow nor lose an offset's digits. */
    double reach = 0, span = times[count - 1] - times[0], n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double distance = fabs(values[i] - values[0]);
        reach = distance > reach ? distance : reach;
    }
    if (!isnormal(reach) || !isnormal(span))
        return 0;
    double t_sum = 0, x_sum = 0, tt = 0, tx = 0, xx = 0, per_span = 1 / span, per_reach = 1 / reach;
    for (size_t i = 0; i < count; i++) {
        double t = (times[i] - times[0]) * per_span, x = (values[i] - values[0]) * per_reach;
        t_sum += t;
        x_sum += x;
        tt += t * t;
        tx += t * x;
        xx += x * x;
    }
    double covariance = tx - t_sum * x_sum / n;
    return covariance * covariance / ((tt - t_sum * t_sum / n) * (xx - x_sum * x_sum / n));
}
