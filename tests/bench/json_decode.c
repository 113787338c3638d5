#include "tests/bench/json_decode.h"

#include "api/advice.h"
#include "api/decode/decode.h"
#include "api/jansson_arena.h"
#include "api/signal/signal.h"
#include "core/base/common.h"
#include "core/base/memory.h"

#include <string.h>

static enum cpu_level level_named(const char *kernel)
{
    enum cpu_level level = CPU_PLAIN;
    while (level + 1 < CPU_LEVEL_COUNT && strcmp(kernel, cpu_level_names[level]) != 0)
        level++;
    return cpu_best_level(level);
}

size_t json_decode(const char *body, size_t bytes, const char *kernel, double *samples, size_t most)
{
    static struct api_settings settings;
    if (!settings.max_samples) {
        api_init();
        memory_set_limit(GIB);
        settings = (struct api_settings){.max_samples = 16 * MIB, .level = level_named(kernel)};
    }
    struct arena arena = {0};
    struct choices choices = {0};
    struct api_request request = {.route = route_find("/spectrum"), .body = body, .body_bytes = bytes};
    struct call call = {
        .choices = &choices, .settings = &settings, .request = &request, .arena = &arena, .problem = problem_none()};
    struct recording recording;
    struct signal signal;
    jansson_arena_use(&arena);
    bool is_read = options_read_request(&call) && decode_recording(&call, (struct decode_wants){0}, &recording) &&
                   signal_from_recording(&call, &recording, &signal);
    if (is_read && most)
        memcpy(samples, signal.channels[0].re, min_size(most, signal.length) * sizeof *samples);
    jansson_arena_use(NULL);
    arena_clear(&arena);
    return is_read ? signal.length : 0;
}
