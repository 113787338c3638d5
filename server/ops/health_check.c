#include "server/ops/health_check.h"

#include "server/http/listener.h"

#include <gnutls/gnutls.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PATIENCE_S 3
#define REQUEST "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
#define HEALTHY "HTTP/1.1 200"

/* The certificate is not verified: this asks only whether our own daemon is alive, and tells it nothing. */
static void ask_over_tls(int socket, char *answer, size_t capacity)
{
    gnutls_certificate_credentials_t credentials;
    gnutls_session_t session;
    if (gnutls_certificate_allocate_credentials(&credentials) < 0)
        return;
    if (gnutls_init(&session, GNUTLS_CLIENT) == 0) {
        gnutls_set_default_priority(session);
        gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, credentials);
        gnutls_transport_set_int(session, socket);
        gnutls_handshake_set_timeout(session, PATIENCE_S * 1000);
        gnutls_record_set_timeout(session, PATIENCE_S * 1000);
        if (gnutls_handshake(session) == 0 && gnutls_record_send(session, REQUEST, strlen(REQUEST)) > 0)
            gnutls_record_recv(session, answer, capacity);
        gnutls_deinit(session);
    }
    gnutls_certificate_free_credentials(credentials);
}

static bool is_healthy_at(const struct addrinfo *address, bool uses_tls)
{
    int peer = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (peer < 0)
        return false;
    struct timeval patience = {.tv_sec = PATIENCE_S};
    setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    char answer[4096] = "";
    if (connect(peer, address->ai_addr, address->ai_addrlen) == 0) {
        if (uses_tls)
            ask_over_tls(peer, answer, sizeof answer);
        else if (send(peer, REQUEST, strlen(REQUEST), MSG_NOSIGNAL) > 0)
            recv(peer, answer, sizeof answer, MSG_WAITALL);
    }
    close(peer);
    return strncmp(answer, HEALTHY, strlen(HEALTHY)) == 0;
}

bool healthcheck(const struct settings *settings)
{
    bool is_wildcard = strcmp(settings->host, "::") == 0 || strcmp(settings->host, "0.0.0.0") == 0;
    const char *host = is_wildcard ? "127.0.0.1" : settings->host;
    struct addrinfo *addresses = listener_resolve(settings, host);
    bool is_healthy = false;
    for (const struct addrinfo *address = addresses; address && !is_healthy; address = address->ai_next)
        is_healthy = is_healthy_at(address, settings->tls_cert_pem != NULL);
    if (addresses)
        freeaddrinfo(addresses);
    if (!is_healthy)
        fprintf(stderr, "fftd: no healthy daemon at %s port %zu\n", host, settings->port);
    return is_healthy;
}
