#include "server/http/listener.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct addrinfo *listener_resolve(const struct settings *settings, const char *host)
{
    char port[sizeof "65535"];
    snprintf(port, sizeof port, "%zu", settings->port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *addresses = NULL;
    int error = getaddrinfo(host, port, &hints, &addresses);
    if (error)
        fprintf(stderr, "fftd: --host must be an address of this machine, not \"%s\": %s\n", host, gai_strerror(error));
    return addresses;
}

/* -1, with errno set, on failure. */
static int listen_on(const struct addrinfo *address)
{
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (address->ai_family == AF_INET6)
        setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (bind(listener, address->ai_addr, address->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    int error = errno;
    close(listener);
    errno = error;
    return -1;
}

static int listen_on_host(const struct settings *settings, const char *host)
{
    struct addrinfo *addresses = listener_resolve(settings, host);
    if (!addresses)
        exit(EXIT_BAD_SETTING);
    int listener = listen_on(addresses);
    for (struct addrinfo *next = addresses->ai_next; next && listener < 0 && errno != EADDRINUSE; next = next->ai_next)
        listener = listen_on(next);
    int error = errno;
    freeaddrinfo(addresses);
    errno = error;
    return listener;
}

int listener_open(const struct settings *settings)
{
    int listener = listen_on_host(settings, settings->host);
    /* "::" means all addresses, also on a kernel without IPv6. */
    if (listener < 0 && errno == EAFNOSUPPORT && strcmp(settings->host, "::") == 0)
        listener = listen_on_host(settings, "0.0.0.0");
    if (listener >= 0)
        return listener;
    fprintf(stderr, "fftd: cannot listen on --host %s --port %zu: %s\n", settings->host, settings->port,
            strerror(errno));
    exit(EXIT_BAD_SETTING);
}

void listener_announce(const struct settings *settings, int listener)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[NI_MAXHOST] = "", port[NI_MAXSERV] = "";
    getsockname(listener, (struct sockaddr *)&address, &size);
    getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    fprintf(stderr,
            address.ss_family == AF_INET6 ? "fftd listening on %s://[%s]:%s\n" : "fftd listening on %s://%s:%s\n",
            settings->tls_cert_pem ? "https" : "http", host, port);
}
