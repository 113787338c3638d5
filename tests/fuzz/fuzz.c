#include "tests/fuzz/fuzz.h"

#include "api/advice.h"
#include "api/decode/assemble/assemble.h"
#include "api/decode/long_recording.h"
#include "api/jansson_arena.h"
#include "api/signal/signal.h"
#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/base/memory.h"

#include <stdlib.h>

#define MAX_SAMPLES 8192
#define MAX_BODY_BYTES (256 * KIB)

void fuzz_check_signal(struct table *table, bool is_read)
{
    struct signal signal;
    struct recording recording;
    if (!is_read || !(table->sample_source ? long_recording_assemble : assemble_recording)(table, &recording) ||
        !signal_from_recording(table->call, &recording, &signal)) {
        assert(table->call->problem.code != PROBLEM_NONE || table->call->arena->refused_bytes);
        return;
    }
    assert(signal.length > 0 && signal.channel_count > 0 && signal.length * signal.channel_count <= MAX_SAMPLES);
    assert(signal.sample_rate_hz > 0 && isfinite(signal.sample_rate_hz));
    for (const struct channel *channel = signal.channels; channel < signal.channels + signal.channel_count; channel++) {
        assert(json_string(channel->name)); /* valid UTF-8 */
        assert(array_is_finite(channel->re, signal.length));
        assert(!channel->im || array_is_finite(channel->im, signal.length));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    api_init();
    memory_set_limit(256 * MIB);
    char *body = calloc(bytes + API_BODY_PADDING_BYTES, 1);
    assert(body);
    memcpy(body, data, bytes);

    struct arena arena = {0};
    struct api_settings settings = {
        .max_body_bytes = MAX_BODY_BYTES, .max_samples = MAX_SAMPLES, .level = cpu_best_level(CPU_AVX512)};
    struct api_request request = {.route = route_find("/spectrum"), .body = body, .body_bytes = bytes};
    struct choices choices = {0};
    struct call call = {
        .choices = &choices, .settings = &settings, .request = &request, .arena = &arena, .problem = problem_none()};
    struct source file = {body, body + bytes, .content_type = NULL};
    struct table table = {.call = &call, .file = file, .source = file};
    jansson_arena_use(&arena);
    if (options_read_request(&call))
        fuzz(&table);
    jansson_arena_use(NULL);
    arena_clear(&choices.arena);
    arena_clear(&arena);
    assert(memcmp(body, data, bytes) == 0);
    free(body);
    return 0;
}
