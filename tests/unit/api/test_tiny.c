/* What may be answered on the I/O thread, and that it gets the same answer there as from a worker. */
#include "api/api.h"
#include "core/base/common.h"
#include "tests/support/unit.h"

#include <string.h>

#define MAX_TEXT_BYTES 8192

struct example {
    const char *path;
    struct api_pair option;
    const char *head, *repeated; /* the body is the head, `count` times `repeated`, and the tail */
    size_t count;
    const char *tail;
    const char *content_type;
    size_t compression_count;
};

static bool is_answered_as_tiny(struct example example)
{
    static char body[MAX_TEXT_BYTES + API_BODY_PADDING_BYTES];
    char *end = stpcpy(memset(body, 0, sizeof body), example.head);
    for (size_t i = 0; i < example.count; i++)
        end = stpcpy(end, example.repeated);
    end = stpcpy(end, example.tail ? example.tail : "");

    const struct api_settings settings = {
        .max_body_bytes = MIB, .max_samples = MIB, .level = cpu_best_level(CPU_AVX512)};
    struct api_request request = {.route = route_find(example.path),
                                  .query = &example.option,
                                  .query_count = example.option.name != NULL,
                                  .content_type = example.content_type,
                                  .compression_count = example.compression_count,
                                  .body = body,
                                  .body_bytes = (size_t)(end - body)};
    if (!api_may_be_tiny(&request))
        return false;
    struct arena arena = {0};
    struct api_reply as_tiny, as_usual;
    api_handle(&settings, &request, &arena, &as_usual);
    request.only_if_tiny = true;
    api_handle(&settings, &request, &arena, &as_tiny);
    if (!as_tiny.deferred) {
        assert_int_equal(as_tiny.status, as_usual.status);
        assert_int_equal(as_tiny.body_bytes, as_usual.body_bytes);
        assert_memory_equal(as_tiny.body, as_usual.body, as_usual.body_bytes);
    }
    arena_clear(&arena);
    return !as_tiny.deferred;
}

TEST(short_plain_transforms_are_tiny)
{
    static const struct example examples[] = {
        {"/fft", .head = "{\"samples\":[", "-0.12345678901234567, ", 63, "1]}"},
        {"/fft", {"output", "both"}, .head = "{\"sample_rate\":50,\"samples\":[", "3,", 127, "1]}"},
        {"/fft", {"length", "exact"}, .head = "[", "2,", 99, "1]"},
        {"/fft", {"dtype", "f64"}, .head = "", "12345678", 256},
        {"/ifft", .head = "{\"re\":[1,2],\"im\":[0,1]}"},
        {"/fft", .head = "[1,2,"}, /* and so is their refusal */
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        if (!is_answered_as_tiny(examples[i]))
            fail_msg("example %zu was deferred", i);
}

TEST(whatever_could_take_longer_is_deferred)
{
    static const struct example examples[] = {
        {"/spectrum", .head = "[1,2,3,4]"},
        {"/fft", .head = "[", "0.12345678901234567,", 127, "1]"},
        {"/fft", .head = "[", "1,", 511, "1]"},
        {"/fft", {"dtype", "u8"}, .head = "", "x", 512},
        {"/ifft", {"n", "65536"}, .head = "{\"sides\":\"one\",\"re\":[1,2]}"},
        {"/fft", .head = "[1,2,3,4]", .compression_count = 1},
        {"/fft", .head = "\x1f\x8b\x08", "x", 20},
        {"/fft", .head = "PK\x03\x04", "x", 40},
        {"/fft", .head = "fLaC", "x", 60},
        {"/fft", .head = "--b\r\nContent-Disposition: form-data; name=f\r\n\r\n[1,2]\r\n--b--\r\n",
         .content_type = "multipart/form-data; boundary=b"},
        {"/fft", .head = "1\n2\n3\n4\n"},
        {"/fft", {"gaps", "linear"}, .head = "[1,null,3,4]"},
        {"/fft", .head = "{\"time\":[0,1,2,3],\"v\":[1,2,3,4]}"},
        {"/fft", .head = "{\"options\":{\"missing\":[7]},\"samples\":[1,2]}"},
        {"/fft", .head = "{\"", "k", 100, "\":1,\"samples\":[1,2]}"},
        {"/fft", .head = "{\"\\\"", "k", 100, "\\\"\":[1,2]}"},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        if (is_answered_as_tiny(examples[i]))
            fail_msg("example %zu was answered", i);
}

int main(void)
{
    api_init();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_plain_transforms_are_tiny),
        cmocka_unit_test(whatever_could_take_longer_is_deferred),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
