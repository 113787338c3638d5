// usage: peer_server jansson|tuned|binary|nothing BUFFER_BYTES [REPLY_BYTES]
//
// The C servers that fftd is compared with. Each answers on its one I/O thread, which costs the least CPU.
#include <dragonbox/dragonbox_to_chars.h>
#include <fast_float/fast_float.h>
#include <fftw3.h>
#include <jansson.h>
#include <microhttpd.h>
#include <netinet/in.h>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <map>
#include <string>
#include <vector>

namespace
{

constexpr size_t MAX_SAMPLES = 1 << 20;
constexpr size_t COPY_BYTES = 32; // covers any printed number, in one move

// Kept for the life of a connection, so that its memory is reused.
struct Buffers {
    std::string body;
    std::vector<char> reply;
    std::vector<double> planes;
};

struct Transform {
    double *samples;
    fftw_complex *bins;
    fftw_plan plan;
};

const Transform &transform_for(size_t n)
{
    static std::map<size_t, Transform> transforms;
    Transform &transform = transforms[n];
    if (!transform.plan) {
        transform.samples = fftw_alloc_real(n);
        transform.bins = fftw_alloc_complex(n / 2 + 1);
        transform.plan = fftw_plan_dft_r2c_1d(int(n), transform.samples, transform.bins, FFTW_MEASURE);
    }
    return transform;
}

double two_sided(const Transform &transform, size_t n, size_t k, int part)
{
    return k <= n / 2 ? transform.bins[k][part] : transform.bins[n - k][part] * (part ? -1 : 1);
}

MHD_Response *answer_with_jansson(Buffers &buffers)
{
    json_t *request = json_loadb(buffers.body.data(), buffers.body.size(), 0, nullptr);
    json_t *samples = json_object_get(request, "samples");
    size_t n = json_array_size(samples);
    const Transform &transform = transform_for(n);
    for (size_t i = 0; i < n; i++)
        transform.samples[i] = json_number_value(json_array_get(samples, i));
    json_decref(request);
    fftw_execute(transform.plan);

    json_t *parts[] = {json_array(), json_array()};
    for (int part = 0; part < 2; part++)
        for (size_t k = 0; k < n; k++)
            json_array_append_new(parts[part], json_real(two_sided(transform, n, k, part)));
    json_t *reply = json_pack("{sIsoso}", "n", json_int_t(n), "re", parts[0], "im", parts[1]);
    char *text = json_dumps(reply, JSON_COMPACT);
    json_decref(reply);
    return MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE);
}

// Both libraries branch on the sign, which a CPU cannot predict. These two spare them that.
const char *read_number(const char *at, const char *end, double &value)
{
    static constexpr double signs[] = {1, -1};
    bool negative = *at == '-';
    at = fast_float::from_chars(at + negative, end, value).ptr;
    value *= signs[negative];
    return at;
}

char *print_number(char *out, double value)
{
    *out = '-';
    return jkj::dragonbox::to_chars_n(std::fabs(value), out + std::signbit(value));
}

// Prints bins 0 to n / 2 of one part. The rest mirror those, so their text is copied, as fftd copies it.
char *print_part(char *out, const Transform &transform, size_t n, int part)
{
    static std::vector<const char *> starts;
    starts.resize(n / 2 + 2);
    for (size_t k = 0; k <= n / 2; k++) {
        starts[k] = out;
        out = print_number(out, transform.bins[k][part]);
        *out++ = ',';
    }
    starts[n / 2 + 1] = out;
    for (size_t k = (n - 1) / 2; k > 0; k--) {
        const char *text = starts[k];
        if (part == 1) {
            bool negative = *text == '-';
            *out = '-';
            out += !negative;
            text += negative;
        }
        memmove(out, text, COPY_BYTES);
        out += starts[k + 1] - text;
    }
    return out;
}

// It trusts its input to be a compact list, and checks nothing.
MHD_Response *answer_tuned(Buffers &buffers)
{
    static double *const samples = fftw_alloc_real(MAX_SAMPLES);
    size_t n = 0;
    const char *end = buffers.body.data() + buffers.body.size();
    for (const char *at = strchr(buffers.body.c_str(), '['); *at != ']' && n < MAX_SAMPLES;)
        at = read_number(at + 1, end, samples[n++]);
    const Transform &transform = transform_for(n);
    fftw_execute_dft_r2c(transform.plan, samples, transform.bins);

    buffers.reply.resize(2 * n * 25 + 64 + COPY_BYTES);
    char *out = buffers.reply.data() + sprintf(buffers.reply.data(), "{\"n\":%zu", n);
    for (int part = 0; part < 2; part++) {
        out = print_part(stpcpy(out, part ? ",\"im\":[" : ",\"re\":["), transform, n, part);
        out[-1] = ']';
    }
    *out++ = '}';
    return MHD_create_response_from_buffer(out - buffers.reply.data(), buffers.reply.data(), MHD_RESPMEM_PERSISTENT);
}

// FFTW reads the body where it lies: malloc aligns it as well as FFTW asks. Nothing is checked.
MHD_Response *answer_binary(Buffers &buffers)
{
    size_t n = buffers.body.size() / sizeof(double);
    const Transform &transform = transform_for(n);
    fftw_execute_dft_r2c(transform.plan, reinterpret_cast<double *>(buffers.body.data()), transform.bins);

    buffers.planes.resize(2 * n);
    double *__restrict re = buffers.planes.data(), *__restrict im = re + n;
    const fftw_complex *__restrict bins = transform.bins;
    for (size_t k = 0; k <= n / 2; k++) {
        re[k] = bins[k][0];
        im[k] = bins[k][1];
    }
    for (size_t k = n / 2 + 1; k < n; k++) {
        re[k] = bins[n - k][0];
        im[k] = -bins[n - k][1];
    }
    return MHD_create_response_from_buffer(2 * n * sizeof(double), re, MHD_RESPMEM_PERSISTENT);
}

std::string constant_reply;

MHD_Response *answer_nothing(Buffers &)
{
    return MHD_create_response_from_buffer(constant_reply.size(), constant_reply.data(), MHD_RESPMEM_PERSISTENT);
}

MHD_Response *(*answer)(Buffers &);

void on_connection(void *, MHD_Connection *, void **context, MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        *context = new Buffers;
    else
        delete static_cast<Buffers *>(*context);
}

MHD_Result on_request(void *, MHD_Connection *connection, const char *, const char *, const char *, const char *piece,
                      size_t *piece_bytes, void **context)
{
    if (!*context) {
        *context = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
        static_cast<Buffers *>(*context)->body.clear();
        return MHD_YES;
    }
    Buffers &buffers = *static_cast<Buffers *>(*context);
    if (*piece_bytes > 0) {
        if (answer != answer_nothing)
            buffers.body.append(piece, *piece_bytes);
        *piece_bytes = 0;
        return MHD_YES;
    }
    MHD_Response *response = answer(buffers);
    MHD_add_response_header(response, "Content-Type", "application/json");
    MHD_Result result = MHD_queue_response(connection, MHD_HTTP_OK, response);
    MHD_destroy_response(response);
    return result;
}

} // namespace

int main(int, char **argv)
{
    const std::map<std::string, decltype(answer)> answers = {{"jansson", answer_with_jansson},
                                                             {"tuned", answer_tuned},
                                                             {"binary", answer_binary},
                                                             {"nothing", answer_nothing}};
    answer = answers.at(argv[1]);
    if (answer == answer_nothing)
        constant_reply.assign(std::stoul(argv[3]), '0');

    sigset_t stop;
    sigemptyset(&stop);
    sigaddset(&stop, SIGTERM);
    sigprocmask(SIG_BLOCK, &stop, nullptr);
    sockaddr_in loopback{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    MHD_Daemon *daemon =
        MHD_start_daemon(MHD_USE_EPOLL_INTERNAL_THREAD, 0, nullptr, nullptr, on_request, nullptr, MHD_OPTION_SOCK_ADDR,
                         &loopback, MHD_OPTION_CONNECTION_MEMORY_LIMIT, size_t(std::stoul(argv[2])),
                         MHD_OPTION_NOTIFY_CONNECTION, on_connection, nullptr, MHD_OPTION_END);
    fprintf(stderr, "listening on http://127.0.0.1:%d\n", MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    int number;
    sigwait(&stop, &number);
    MHD_stop_daemon(daemon);
}
