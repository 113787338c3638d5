/* Flags and environment variables. One table drives their parsing, their errors and --help. */
#pragma once

#include "api/api.h"

#define EXIT_BAD_SETTING 2
#define MAX_ORIGINS 64

enum log_level {
    LOG_ERRORS,
    LOG_REQUESTS,
    LOG_NONE
};

/* Text in it lasts as long as the process. */
struct settings {
    bool is_healthcheck;
    const char *host;
    size_t port;
    size_t threads, queue_length, max_connections;
    size_t surplus_connections; /* accepted beyond those, only to be refused or to be probed for health */
    size_t max_lingerers;
    size_t max_memory_bytes;
    size_t connection_buffer_bytes, connection_cost_bytes; /* follow from the memory budget and the connection limit */
    double timeout_s, drain_delay_s;
    size_t max_streams, max_watchers, max_feeds;
    double stream_idle_s, watcher_quiet_s;
    const char *origins[MAX_ORIGINS]; /* "*" alone for any */
    size_t origin_count;
    const char *api_key;                    /* or NULL */
    const char *tls_cert_pem, *tls_key_pem; /* both or neither */
    enum log_level log_level;
    struct api_settings api;
};

/* Exits after --help or --version, and with EXIT_BAD_SETTING after naming a bad setting. */
void settings_read(struct settings *settings, int argc, char **argv);
