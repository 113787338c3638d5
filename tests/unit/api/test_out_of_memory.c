/* Fails each allocation of a request in turn. The reply must be 503, and nothing may leak. */
#include "api/api.h"
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "tests/support/unit.h"

#include <string.h>

#define BODY(text) text, sizeof(text) - 1
#define C8 "[1,0,-1,0,1,0,-1,0]"

static const struct example {
    const char *path;
    struct api_pair query[4];
    const char *body;
    size_t body_bytes;
    unsigned status;
    const char *content_type;
} examples[] = {
    {"/fft", {{0}}, BODY("{\"samples\":[1,0,-1,0],\"device\":\"pump\",\"fs\":4}"), .status = 200},
    {"/fft", {{"length", "pad"}, {"output", "both"}, {"format", "csv"}}, BODY("[1,2,3]"), .status = 200},
    {"/fft",
     {{"length", "exact"}, {"shift", NULL}},
     BODY("[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17]"),
     .status = 200},
    {"/fft", {{"shift", NULL}, {"format", "binary"}}, BODY("{\"re\":[1,2],\"im\":[3,4]}"), .status = 200},
    {"/fft", {{"dtype", "i8"}}, BODY("\1\2\3\4"), .status = 200},
    {"/fft", {{0}}, BODY("[1,2,3]"), .status = 422},
    {"/fft", {{0}}, BODY("{\"samples\":[1,0,-1,0],\"norm\":\"sideways\"}"), .status = 400},
    {"/ifft", {{0}}, BODY("{\"n\":4,\"sides\":\"one\",\"magnitude\":[0,2,0],\"phase\":[0,1,0]}"), .status = 200},
    {"/spectrum",
     {{"phase", NULL}},
     BODY("{\"channels\":{\"x\":" C8 ",\"y\":" C8 "},\"bands\":[0.1,0.4]}"),
     .status = 200},
    {"/spectrum", {{"segment", "4"}, {"average", "median"}, {"layout", "rows"}}, BODY(C8), .status = 200},
    {"/spectrum", {{"harmonics", "3"}, {"integrate", "1"}}, BODY("[3,1,-2,0,3,1,-2,0,3,1,-2,0]"), .status = 200},
    {"/spectrogram", {{"envelope", "0.1,0.5"}, {"integrate", "2"}}, BODY(C8), .status = 200},
    {"/cross", {{0}}, BODY("{\"x\":" C8 ",\"y\":" C8 "}"), .status = 200},
    {"/ifft", {{"batch", NULL}}, BODY("{\"x_magnitude\":" C8 ",\"x_phase\":" C8 "}"), .status = 200},
    {"/spectrogram", {{"segment", "4"}, {"max_frames", "2"}, {"max_points", "2"}}, BODY(C8), .status = 200},
    {"/spectrum",
     {{0}},
     BODY("[{\"ts\":0,\"x\":1},{\"ts\":1,\"x\":null},{\"ts\":2,\"x\":3},{\"ts\":4,\"x\":1}]"),
     .status = 200},
    {"/spectrum", {{0}}, BODY("Time (ms);H\xf6he\r\n0;1,5\r\n10;0\r\n20;-1,5\r\n30;0\r\n"), .status = 200},
    {"/spectrum",
     {{0}},
     BODY("{\"status\":\"success\",\"data\":{\"resultType\":\"matrix\",\"result\":[{\"metric\":{\"job\":\"a\"},"
          "\"values\":[[1700000000,\"1\"],[1700000015,\"0\"],[1700000030,\"2\"]]}]}}"),
     .status = 200},
    {"/spectrum",
     {{0}},
     BODY("RIFF\x2c\0\0\0WAVEfmt "
          "\x10\0\0\0\1\0\1\0\x40\x1f\0\0\x80\x3e\0\0\2\0\x10\0data\x08\0\0\0\0\x40\0\0\0\xc0\0\0"),
     .status = 200},
    {"/spectrum",
     {{0}},
     BODY("--b\r\nContent-Disposition: form-data; name=\"fs\"\r\n\r\n8\r\n"
          "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\n" C8 "\r\n--b--\r\n"),
     .status = 200,
     .content_type = "multipart/form-data; boundary=b"},
};

static void forget_plans_and_spares(void)
{
    cache_set_limit(0);
    cache_set_limit(GIB);
    memory_trim();
    memory_trim();
}

/* Returns whether the allocation that was to fail was reached. */
static bool handle(const struct example *example, long failing_allocation, struct arena *owner, struct api_reply *reply)
{
    struct api_settings settings = {.max_samples = MIB, .level = cpu_best_level(CPU_AVX512)};
    char *body = arena_alloc_zeroed(owner, example->body_bytes + API_BODY_PADDING_BYTES, 1);
    struct api_request request = {.route = route_find(example->path),
                                  .query = example->query,
                                  .content_type = example->content_type,
                                  .body = memcpy(body, example->body, example->body_bytes),
                                  .body_bytes = example->body_bytes};
    while (example->query[request.query_count].name)
        request.query_count++;

    forget_plans_and_spares();
    memory_fail_nth(failing_allocation);
    api_handle(&settings, &request, owner, reply);
    return memory_fail_nth(0) == 0;
}

TEST(every_failed_allocation_is_a_503)
{
    for (const struct example *example = examples; example < examples + COUNT_OF(examples); example++) {
        struct arena right_owner = {0}, owner = {0};
        struct api_reply right, reply;
        handle(example, 0, &right_owner, &right);
        if (right.status != example->status)
            fail_msg("example %td: %.*s", example - examples, (int)right.body_bytes, right.body);

        long failing_allocation = 1;
        for (; handle(example, failing_allocation, &owner, &reply); failing_allocation++) {
            if (reply.status != 503 || !strstr(reply.body, "\"code\":\"busy\""))
                fail_msg("example %td, allocation %ld: %.*s", example - examples, failing_allocation,
                         (int)reply.body_bytes, reply.body);
            arena_clear(&owner);
        }
        assert_true(failing_allocation > 10);
        assert_int_equal(reply.body_bytes, right.body_bytes);
        assert_memory_equal(reply.body, right.body, right.body_bytes);

        arena_clear(&owner);
        arena_clear(&right_owner);
        forget_plans_and_spares();
        assert_int_equal(memory_used_bytes(), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_failed_allocation_is_a_503)};
    api_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
