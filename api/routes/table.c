#include "api/routes/table.h"

#include "api/routes/routes.h"
#include "core/base/common.h"

#include <stdio.h>
#include <string.h>

#define ANALYSIS_GROUPS (GROUP_COMMON | GROUP_SAMPLES | GROUP_CHART | GROUP_SEGMENTS)

/* clang-format off */
const struct route routes[] = {
    {"/fft", route_fft, .option_groups = GROUP_COMMON | GROUP_SAMPLES | GROUP_TRANSFORM | GROUP_FFT,
        .defaults = {{OPTION_PAIRS, "complex"}, {OPTION_GAPS, "error"}}},
    {"/ifft", route_ifft, .option_groups = GROUP_COMMON | GROUP_TRANSFORM | GROUP_IFFT,
        .defaults = {{OPTION_PAIRS, "complex"}, {OPTION_GAPS, "error"}}, .wants = {.bins = true}},
    {"/spectrum", route_spectrum, .option_groups = ANALYSIS_GROUPS | GROUP_LEVELS | GROUP_SPECTRUM, .wants = {.is_lazy = true}},
    {"/spectrogram", route_spectrogram, .option_groups = ANALYSIS_GROUPS | GROUP_LEVELS | GROUP_SPECTROGRAM, .wants = {.is_lazy = true}},
    {"/cross", route_cross, .option_groups = ANALYSIS_GROUPS | GROUP_CROSS},
    {"/signal", route_signal, .option_groups = GROUP_COMMON | GROUP_SAMPLES | GROUP_CHART | GROUP_SIGNAL, .wants = {.is_lazy = true}},
};
/* clang-format on */

/* A write takes every route's options, since a file may carry them: they become the defaults of reads. */
const struct route route_stream = {"/streams/NAME", .option_groups = ~0U, .wants = {.is_piece = true}};

const size_t route_count = COUNT_OF(routes);
_Static_assert(COUNT_OF(routes) <= MAX_ROUTES, "raise MAX_ROUTES");

const struct route *route_find(const char *path)
{
    for (const struct route *route = routes; route < routes + route_count; route++)
        if (strcmp(path, route->path) == 0)
            return route;
    return NULL;
}

struct route_list route_list_taking(unsigned option_groups, const char *last_joint)
{
    size_t left = 0;
    for (size_t i = 0; i < route_count; i++)
        left += (routes[i].option_groups & option_groups) != 0;

    struct route_list list = {""};
    if (left == 0)
        snprintf(list.text, sizeof list.text, "%s", route_stream.path);
    for (size_t i = 0; i < route_count; i++) {
        if (!(routes[i].option_groups & option_groups))
            continue;
        size_t length = strlen(list.text);
        left--;
        snprintf(list.text + length, sizeof list.text - length, "%s%s", routes[i].path,
                 left > 1    ? ", "
                 : left == 1 ? last_joint
                             : "");
    }
    return list;
}
