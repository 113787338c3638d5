#include "server/http/linger.h"

#include "core/base/common.h"

#include <errno.h>
#include <linux/sockios.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define STILLNESS_S 1.0
#define MAX_READS_A_SWEEP 256
#define FIN_BYTES 1 /* the kernel counts the end of the stream as a byte */

struct lingerer {
    int socket;
    int unsent_bytes;
    double moved_s, deadline_s;
};

/* Guards the lingerers. No other lock is taken under it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct lingerer lingerers[MAX_LINGERERS];
static size_t lingerer_count, lingerer_limit;

void linger_set_limit(size_t count)
{
    lingerer_limit = count;
}

static int unsent_bytes_of(int socket)
{
    int bytes = 0;
    return ioctl(socket, SIOCOUTQ, &bytes) == 0 && bytes > FIN_BYTES ? bytes : 0;
}

void linger(int socket, double timeout_s)
{
    double now_s = monotonic_s();
    pthread_mutex_lock(&lock);
    int copy = lingerer_count < lingerer_limit ? dup(socket) : -1;
    if (copy >= 0)
        lingerers[lingerer_count++] = (struct lingerer){copy, .moved_s = now_s, .deadline_s = now_s + timeout_s};
    pthread_mutex_unlock(&lock);
}

void linger_if_unsent(int socket, double timeout_s)
{
    if (unsent_bytes_of(socket) > 0)
        linger(socket, timeout_s);
}

static bool is_finished(struct lingerer *lingerer, double now_s)
{
    static char sink[64 * KIB];
    ssize_t count = 1;
    for (int i = 0; i < MAX_READS_A_SWEEP && count > 0; i++) {
        count = recv(lingerer->socket, sink, sizeof sink, MSG_DONTWAIT);
        if (count > 0)
            lingerer->moved_s = now_s;
    }
    if (count < 0 && errno != EAGAIN)
        return true;

    int unsent_bytes = unsent_bytes_of(lingerer->socket);
    if (unsent_bytes != lingerer->unsent_bytes)
        lingerer->moved_s = now_s;
    lingerer->unsent_bytes = unsent_bytes;
    return (count == 0 && unsent_bytes == 0) || now_s > lingerer->moved_s + STILLNESS_S || now_s > lingerer->deadline_s;
}

bool linger_sweep(void)
{
    double now_s = monotonic_s();
    pthread_mutex_lock(&lock);
    for (size_t i = lingerer_count; i-- > 0;) {
        if (is_finished(&lingerers[i], now_s)) {
            close(lingerers[i].socket);
            lingerers[i] = lingerers[--lingerer_count];
        }
    }
    bool any_left = lingerer_count > 0;
    pthread_mutex_unlock(&lock);
    return any_left;
}
