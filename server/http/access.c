#include "server/http/access.h"

#include "server/http/request_head.h"

#include <gnutls/crypto.h>
#include <stdio.h>
#include <string.h>

#define SHA256_BYTES 32
#define TOKEN_PURPOSE "fftd read stream "

/* Takes a time that depends only on the lengths. */
static bool is_same_secret(const char *given, size_t given_length, const char *secret)
{
    size_t secret_length = strlen(secret);
    volatile unsigned difference = given_length != secret_length;
    for (size_t i = 0; i < given_length; i++)
        difference |= (unsigned char)(given[i] ^ secret[i % secret_length]);
    return difference == 0;
}

/* It follows from the key and the name alone, so it outlives restarts and holds on every replica. */
static bool derive_token(struct exchange *exchange, const char *key)
{
    char message[sizeof TOKEN_PURPOSE + sizeof exchange->stream_name];
    unsigned char digest[SHA256_BYTES];
    size_t length = (size_t)snprintf(message, sizeof message, TOKEN_PURPOSE "%s", exchange->stream_name);
    if (gnutls_hmac_fast(GNUTLS_MAC_SHA256, key, strlen(key), message, length, digest) != 0)
        return false;
    for (size_t i = 0; i < TOKEN_DIGITS / 2; i++)
        snprintf(exchange->token + 2 * i, 3, "%02x", digest[i]);
    exchange->request.stream.token = exchange->token;
    return true;
}

static bool check_token(const struct exchange *exchange, const char *token, struct problem *problem)
{
    enum stream_action action = exchange->request.stream.action;
    if (action != STREAM_READ && action != STREAM_DESCRIBE)
        problem_set(problem, PROBLEM_UNAUTHORIZED,
                    "A token only reads its stream. Send the key as \"Authorization: Bearer KEY\".");
    else if (!is_same_secret(token, strlen(token), exchange->token))
        problem_set(problem, PROBLEM_UNAUTHORIZED,
                    "The token is not this stream's. GET /streams/%s with the key gives the current one.",
                    exchange->stream_name);
    return problem->code == PROBLEM_NONE;
}

bool access_check(struct exchange *exchange, const char *token, struct problem *problem)
{
    static const char scheme[] = "Bearer ";
    const char *key = exchange->server->settings.api_key;
    bool is_for_stream = exchange->request.stream.action != STREAM_NONE;
    if (!key)
        return true;
    if (is_for_stream && !derive_token(exchange, key)) {
        *problem = problem_out_of_memory(0);
        return false;
    }

    const char *given = request_header(exchange, MHD_HTTP_HEADER_AUTHORIZATION);
    bool has_key = given && strncasecmp(given, scheme, strlen(scheme)) == 0;
    if (has_key) {
        given += strlen(scheme);
        given += strspn(given, " ");
        if (is_same_secret(given, request_trimmed_length(given), key))
            return true;
    }
    if (token)
        return check_token(exchange, token, problem);
    if (has_key)
        problem_set(problem, PROBLEM_UNAUTHORIZED, "The key is wrong. Ask the server's operator for the current one.");
    else
        problem_set(problem, PROBLEM_UNAUTHORIZED,
                    "This server needs a key. Send it as \"Authorization: Bearer KEY\".%s",
                    is_for_stream ? " To read a stream, the token in its description will do: ?token=TOKEN." : "");
    return false;
}
