/* The real daemon, as libcurl sees it. */
#include "core/base/common.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <curl/curl.h>
#include <jansson.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXAMPLE "{\"samples\":[1,0,-1,0]}"
#define EXAMPLE_REPLY "{\"n\":4,\"sides\":\"two\",\"norm\":\"backward\",\"re\":[0,2,0,2],\"im\":[0,0,0,0]}\n"
#define CLIENT_COUNT 16
#define REQUESTS_PER_CLIENT 25

static pid_t daemon_id;
static char url[160];

/* Eight workers, so that there are several I/O threads too. */
static int start_daemon(void **state)
{
    (void)state;
    const char *binary = getenv("FFTD");
    int ends[2];
    if (!binary || pipe(ends) != 0 || (daemon_id = fork()) < 0)
        return -1;
    if (daemon_id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[1], STDERR_FILENO);
        execl(binary, binary, "--host", "127.0.0.1", "--port", "0", "--threads", "8", "--log", "none", NULL);
        _exit(127);
    }
    close(ends[1]);
    char line[128] = "";
    const char *address = read(ends[0], line, sizeof line - 1) > 0 ? strstr(line, "http://") : NULL;
    if (address)
        snprintf(url, sizeof url, "%.*s/fft", (int)strcspn(address, "\n"), address);
    return address ? 0 : -1;
}

struct reply {
    long status;
    char *body, *head;
};

static struct reply post(CURL *curl, const char *body, const char *header)
{
    struct reply reply = {0};
    size_t body_bytes, head_bytes;
    FILE *body_file = open_memstream(&reply.body, &body_bytes), *head_file = open_memstream(&reply.head, &head_bytes);
    struct curl_slist *headers = header ? curl_slist_append(NULL, header) : NULL;
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_NOPROXY, "*");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 120L);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body_file);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, head_file);
    if (curl_easy_perform(curl) == CURLE_OK)
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply.status);
    curl_slist_free_all(headers);
    fclose(body_file);
    fclose(head_file);
    return reply;
}

static void free_reply(struct reply reply)
{
    free(reply.body);
    free(reply.head);
}

TEST(every_way_of_sending_a_body_works_on_one_connection)
{
    const char *headers[] = {NULL,
                             "Content-Type: application/json",
                             "Content-Type: text/plain;charset=UTF-8",
                             "Content-Type:",
                             "Transfer-Encoding: chunked",
                             "Expect: 100-continue"};
    CURL *curl = curl_easy_init();
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        struct reply refusal = post(curl, "[1,2,", headers[i]);
        assert_int_equal(refusal.status, 400);
        free_reply(refusal);

        struct reply reply = post(curl, EXAMPLE, headers[i]);
        long new_connections;
        curl_easy_getinfo(curl, CURLINFO_NUM_CONNECTS, &new_connections);
        assert_int_equal(new_connections, 0);
        assert_string_equal(reply.body, EXAMPLE_REPLY);
        assert_int_equal(strstr(reply.head, "100 Continue") != NULL, i == COUNT_OF(headers) - 1);
        free_reply(reply);
    }
    curl_easy_cleanup(curl);
}

/* A cosine on one bin: every bin of its spectrum is known, and no two requests have the same. */
struct tone {
    size_t n, bin;
    double amplitude, phase_rad;
};

static char *tone_text(struct tone tone)
{
    char *text;
    size_t bytes;
    FILE *file = open_memstream(&text, &bytes);
    for (size_t i = 0; i < tone.n; i++)
        fprintf(file, "%c%.17g", i ? ',' : '[',
                tone.amplitude * cos(2 * M_PI * (double)(i * tone.bin % tone.n) / (double)tone.n + tone.phase_rad));
    fputc(']', file);
    fclose(file);
    return text;
}

static bool is_spectrum_of(const char *text, struct tone tone)
{
    json_t *reply = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *re = json_object_get(reply, "re"), *im = json_object_get(reply, "im");
    double height = tone.amplitude * (double)tone.n / 2;
    bool agrees = json_array_size(re) == tone.n && json_array_size(im) == tone.n;
    for (size_t k = 0; agrees && k < tone.n; k++) {
        double side = k == tone.bin ? 1 : k == tone.n - tone.bin ? -1 : 0;
        double re_error = json_number_value(json_array_get(re, k)) - fabs(side) * height * cos(tone.phase_rad);
        double im_error = json_number_value(json_array_get(im, k)) - side * height * sin(tone.phase_rad);
        agrees = hypot(re_error, im_error) < 3e-15 * height;
    }
    json_decref(reply);
    return agrees;
}

struct client {
    pthread_t thread;
    uint64_t seed;
    int right_count;
};

static void *run_client(void *context)
{
    struct client *client = context;
    CURL *curl = curl_easy_init();
    for (int i = 0; i < REQUESTS_PER_CLIENT; i++) {
        struct tone tone = {.n = (size_t)4 << random_bits(&client->seed) % 13};
        tone.bin = 1 + random_bits(&client->seed) % (tone.n / 2 - 1);
        tone.amplitude = 2 + random_sample(&client->seed);
        tone.phase_rad = random_sample(&client->seed);
        char *body = tone_text(tone);
        struct reply reply = post(curl, body, i % 3 ? NULL : "Transfer-Encoding: chunked");
        client->right_count += reply.status == 200 && is_spectrum_of(reply.body, tone);
        free_reply(reply);
        free(body);
    }
    curl_easy_cleanup(curl);
    return NULL;
}

TEST(many_clients_with_mixed_sizes_each_get_their_own_answer)
{
    struct client clients[CLIENT_COUNT];
    for (size_t i = 0; i < CLIENT_COUNT; i++) {
        clients[i] = (struct client){.seed = i};
        assert_int_equal(pthread_create(&clients[i].thread, NULL, run_client, &clients[i]), 0);
    }
    for (size_t i = 0; i < CLIENT_COUNT; i++)
        pthread_join(clients[i].thread, NULL);
    for (size_t i = 0; i < CLIENT_COUNT; i++)
        assert_int_equal(clients[i].right_count, REQUESTS_PER_CLIENT);
}

TEST(sigterm_ends_it_cleanly)
{
    int status = -1;
    kill(daemon_id, SIGTERM);
    waitpid(daemon_id, &status, 0);
    assert_int_equal(status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_sending_a_body_works_on_one_connection),
        cmocka_unit_test(many_clients_with_mixed_sizes_each_get_their_own_answer),
        cmocka_unit_test(sigterm_ends_it_cleanly),
    };
    curl_global_init(CURL_GLOBAL_DEFAULT);
    json_object_seed(0);
    int failure_count = cmocka_run_group_tests(tests, start_daemon, NULL);
    curl_global_cleanup();
    return failure_count;
}
