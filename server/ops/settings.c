#include "server/ops/settings.h"

#include "core/base/common.h"
#include "server/http/linger.h"
#include "server/ops/machine.h"
#include "server/ops/setting_values.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_RECORDING_SAMPLES GIB /* three hours of stereo at 48 kHz */
#define DEFAULT_MEMORY_BYTES (2 * GIB)
#define OTHER_DESCRIPTORS 32 /* three for each of up to eight I/O threads, and six more */
#define MAX_SURPLUS_CONNECTIONS 64
#define DESCRIPTOR_SHARE_OF_SPARES                                                                                     \
    8 /* when they are scarce: an eighth for surplus connections, and one for lingerers */
#define MIN_CONNECTION_BUFFER_BYTES (32 * KIB)
#define MAX_CONNECTION_BUFFER_BYTES (128 * KIB) /* libmicrohttpd zeroes it after every request */
#define CONNECTION_STATE_BYTES (4 * KIB)
#define TLS_SESSION_BYTES (48 * KIB)
#define DAY_S 86400

#define AT(field) offsetof(struct settings, field)

/* clang-format off */
static const struct setting table[] = {
    {"host", "ADDRESS", "127.0.0.1", read_host, AT(host), .help = "where to listen; :: for all addresses"},
    {"port", "N", "8080", read_size, AT(port), 0, 65535, "0 picks a free one; PORT is read too"},
    {"threads", "N", NULL, read_size, AT(threads), 1, 1024, "workers (the CPUs that affinity and cgroup allow)"},
    {"queue", "N", "256", read_size, AT(queue_length), 0, 1e6, "heavy jobs that may wait for a worker, and as many light ones"},
    {"max-connections", "N", "4096", read_size, AT(max_connections), 1, 1e6,
        "lowered to fit the descriptor limit and the memory budget"},
    {"max-body", "SIZE", "128M", read_size, AT(api.max_body_bytes), 1, 0x1p40, "bytes in a body, and in what it inflates to"},
    {"max-samples", "SIZE", "16M", read_size, AT(api.max_samples), 1, 0x1p28, "samples in a request, over all channels"},
    {"max-recording", "SIZE", NULL, read_size, AT(api.max_recording_samples), 1, 0x1p31,
        "the same for long audio or raw samples (1G, or --max-samples if that is given)"},
    {"max-memory", "SIZE", NULL, read_size, AT(max_memory_bytes), 0x1p20, 0x1p50,
        "bodies, work, replies and plans together (2G, or 3/4 of the cgroup's limit)"},
    {"timeout", "SECONDS", "30", read_seconds, AT(timeout_s), 0.1, DAY_S,
        "to receive a request, and to send a reply; extended at 64 KiB/s or more"},
    {"drain-delay", "SECONDS", "0", read_seconds, AT(drain_delay_s), 0, DAY_S,
        "how long after SIGTERM work is still taken, while /readyz fails"},
    {"max-streams", "N", "1024", read_size, AT(max_streams), 0, 1e6, "streams that may be held; 0 turns them off"},
    {"max-watchers", "N", "2048", read_size, AT(max_watchers), 0, 1e6, "lowered to half of --max-connections"},
    {"stream-idle", "SECONDS", "600", read_seconds, AT(stream_idle_s), 0.1, 366 * DAY_S,
        "after which a stream that nobody writes or reads goes, and a silent upload ends"},
    {"watcher-quiet", "SECONDS", "30", read_seconds, AT(watcher_quiet_s), 0.1, 366 * DAY_S,
        "without new samples, after which a watcher is told to connect again"},
    {"cors-origin", "LIST", "*", read_origins, 0, .help = "origins whose pages may read replies; or none"},
    {"api-key-file", "FILE", NULL, read_key_file, AT(api_key),
        .help = "the bearer key that POST routes and streams need; FFTD_API_KEY may hold it instead"},
    {"tls-cert", "FILE", NULL, read_file, AT(tls_cert_pem), .help = "a PEM certificate chain, to serve HTTPS"},
    {"tls-key", "FILE", NULL, read_file, AT(tls_key_pem), .help = "its PEM private key"},
    {"kernel", "NAME", "auto", read_kernel, AT(api.level), .help = "caps vector code: plain, sse2, neon, avx2, avx512"},
    {"log", "LEVEL", "errors", read_log_level, AT(log_level), .help = "JSON lines on standard error: errors, requests, none"},
};
/* clang-format on */

__attribute__((format(printf, 1, 2))) _Noreturn static void refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("fftd: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs("\n", stderr);
    va_end(arguments);
    exit(EXIT_BAD_SETTING);
}

static void print_help(void)
{
    const char *row = "  --%-24s %s";
    puts("usage: fftd [FLAG]...\n\n"
         "Serves spectra over HTTP. Try: curl localhost:8080/fft -d '[1,0,-1,0]'\n"
         "Each flag with a value has a variable (--max-body, FFTD_MAX_BODY); the flag wins. Sizes take K, M, G.\n");
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        char usage[32];
        snprintf(usage, sizeof usage, "%s %s", setting->flag, setting->placeholder);
        printf(row, usage, setting->help);
        printf(setting->fallback ? " (%s)\n" : "\n", setting->fallback);
    }
    printf(row, "healthcheck", "exit with 0 if the daemon that has these settings is alive\n");
    printf(row, "version", "print the version\n");
    printf(row, "help", "print this\n");
}

static size_t find_flag(const char *argument)
{
    size_t length = strcspn(argument, "=");
    for (size_t i = 0; i < COUNT_OF(table) && strncmp(argument, "--", 2) == 0; i++)
        if (strlen(table[i].flag) == length - 2 && strncmp(table[i].flag, argument + 2, length - 2) == 0)
            return i;
    refuse("there is no flag %.*s; see fftd --help", (int)length, argument);
}

static void collect_flags(struct settings *settings, int argc, char **argv, const char **values)
{
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help();
            exit(EXIT_SUCCESS);
        } else if (strcmp(argv[i], "--version") == 0) {
            puts("fftd " FFTD_VERSION);
            exit(EXIT_SUCCESS);
        } else if (strcmp(argv[i], "--healthcheck") == 0) {
            settings->is_healthcheck = true;
        } else {
            size_t index = find_flag(argv[i]);
            const char *equals = strchr(argv[i], '=');
            values[index] = equals ? equals + 1 : argv[++i];
            if (!values[index])
                refuse("--%s needs a value: %s", table[index].flag, table[index].help);
        }
    }
}

/* Leaves the variable's name in `name`. An empty variable is unset. */
static const char *read_environment(const struct setting *setting, char *name, size_t capacity)
{
    snprintf(name, capacity, "FFTD_%s", setting->flag);
    for (char *at = name; *at; at++)
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    const char *text = getenv(name);
    /* Kubernetes sets FFTD_PORT=tcp://… in every pod beside a service that is called fftd. */
    if (setting->offset == AT(port) && (!text || !*text || strncmp(text, "tcp://", strlen("tcp://")) == 0)) {
        snprintf(name, capacity, "PORT");
        text = getenv(name);
    }
    return text && *text ? text : NULL;
}

static void apply(struct settings *settings, const struct setting *setting, const char *flag_value)
{
    char variable[32];
    const char *text = flag_value ? flag_value : read_environment(setting, variable, sizeof variable);
    if (!text)
        text = setting->fallback;
    const char *expected = text ? setting->read(setting, text, (char *)settings + setting->offset) : NULL;
    if (expected && flag_value)
        refuse("--%s must be %s, not \"%s\"", setting->flag, expected, text);
    if (expected)
        refuse("%s (--%s) must be %s, not \"%s\"", variable, setting->flag, expected, text);
}

/* An empty key is refused: it is likelier a secret that failed to load than a wish for none. */
static void read_key_variable(struct settings *settings)
{
    const char *text = settings->api_key ? NULL : getenv("FFTD_API_KEY");
    const char *expected = text ? read_key(NULL, text, &settings->api_key) : NULL;
    if (expected)
        refuse("FFTD_API_KEY must be %s", expected);
}

/* Returns how many are left for admitted connections. None may be lacking: libmicrohttpd, on running out, stops
 * accepting until one of its own connections closes. */
static size_t share_out_descriptors(struct settings *settings)
{
    size_t wanted = settings->max_connections + MAX_SURPLUS_CONNECTIONS + MAX_LINGERERS + OTHER_DESCRIPTORS;
    size_t limit = machine_raise_descriptor_limit(wanted);
    size_t sockets = max_size(limit, OTHER_DESCRIPTORS + DESCRIPTOR_SHARE_OF_SPARES) - OTHER_DESCRIPTORS;
    size_t share = limit >= wanted ? SIZE_MAX : sockets / DESCRIPTOR_SHARE_OF_SPARES;
    settings->surplus_connections = min_size(MAX_SURPLUS_CONNECTIONS, share);
    settings->max_lingerers = min_size(MAX_LINGERERS, share);
    return min_size(settings->max_connections, sockets - settings->surplus_connections - settings->max_lingerers);
}

/* Connection buffers shrink to fit a quarter of the budget. If they still pass half, fewer connections are allowed. */
static void fit_to_machine(struct settings *settings)
{
    if (!settings->threads)
        settings->threads = machine_cpu_count("");
    if (!settings->max_memory_bytes)
        settings->max_memory_bytes = min_size(DEFAULT_MEMORY_BYTES, machine_memory_limit_bytes("") / 4 * 3);

    size_t connections = share_out_descriptors(settings);
    size_t buffer_bytes = min_size(settings->max_memory_bytes / 4 / connections, MAX_CONNECTION_BUFFER_BYTES);
    settings->connection_buffer_bytes = floor_power_of_two(max_size(buffer_bytes, MIN_CONNECTION_BUFFER_BYTES));
    settings->connection_cost_bytes =
        CONNECTION_STATE_BYTES + settings->connection_buffer_bytes + (settings->tls_cert_pem ? TLS_SESSION_BYTES : 0);
    settings->max_connections = min_size(connections, settings->max_memory_bytes / 2 / settings->connection_cost_bytes);

    /* These two hold their connections for as long as they like, and must leave some for other requests. */
    settings->max_watchers = min_size(settings->max_watchers, (settings->max_connections + 1) / 2);
    settings->max_feeds = (settings->max_connections + 3) / 4;
}

/* An operator who has set --max-samples expects it to hold for every request. */
static void settle_recording_limit(struct settings *settings, const char *const *flag_values)
{
    char variable[32];
    size_t index = find_flag("--max-samples");
    bool is_own = flag_values[index] || read_environment(&table[index], variable, sizeof variable);
    if (!settings->api.max_recording_samples)
        settings->api.max_recording_samples = is_own ? settings->api.max_samples : DEFAULT_RECORDING_SAMPLES;
}

void settings_read(struct settings *settings, int argc, char **argv)
{
    const char *flag_values[COUNT_OF(table)] = {0};
    *settings = (struct settings){0};
    collect_flags(settings, argc, argv, flag_values);
    for (size_t i = 0; i < COUNT_OF(table); i++)
        apply(settings, &table[i], flag_values[i]);
    read_key_variable(settings);
    if (!settings->tls_cert_pem != !settings->tls_key_pem)
        refuse("--tls-cert and --tls-key go together; give both or neither");
    settle_recording_limit(settings, flag_values);
    fit_to_machine(settings);
}
