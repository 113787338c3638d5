#include "api/decode/json/syntax/brackets.h"

#include "api/api.h"
#include "api/decode/json/syntax/sixteen.h"

#define BLOCK_BYTES 64

_Static_assert(BLOCK_BYTES <= API_BODY_PADDING_BYTES, "the block that holds the final NUL can be read");

/* A bit for each byte of a block. */
struct marks {
    uint64_t quotes;
    uint64_t brackets;
    bool has_rare_byte; /* a backslash, a NUL, or what may start a comment */
};

struct progress {
    size_t depth;
    uint64_t in_string; /* all ones if the block starts in a string */
    bool is_escaped;    /* the block's first byte follows a backslash */
};

static struct marks find_marks(const char *block)
{
    struct marks marks = {0};
    sixteen rare = {0};
#pragma GCC unroll 4
    for (unsigned place = 0; place < BLOCK_BYTES; place += SIXTEEN_BYTES) {
        sixteen bytes = sixteen_load(block + place), folded = bytes | ('{' - '[');
        marks.quotes |= (uint64_t)sixteen_bits(bytes == '"') << place;
        marks.brackets |= (uint64_t)sixteen_bits((folded == '{') | (folded == '}')) << place;
        rare |= (bytes == '\\') | (bytes == 0) | (bytes == '/') | (bytes == '#');
    }
    marks.has_rare_byte = sixteen_bits(rare);
    return marks;
}

static uint64_t find_byte(const char *block, signed char byte)
{
    uint64_t found = 0;
    for (unsigned place = 0; place < BLOCK_BYTES; place += SIXTEEN_BYTES)
        found |= (uint64_t)sixteen_bits(sixteen_load(block + place) == byte) << place;
    return found;
}

/* The bytes that follow a backslash which is not itself escaped. */
static uint64_t find_escaped(const char *block, struct progress *progress)
{
    uint64_t escaped = progress->is_escaped;
    progress->is_escaped = false;
    for (uint64_t rest = find_byte(block, '\\') & ~escaped; rest; rest &= (rest - 1) & ~escaped) {
        uint64_t next = (rest & -rest) << 1;
        escaped |= next;
        progress->is_escaped = !next;
    }
    return escaped;
}

/* A byte is in a string if an odd number of quotes lead up to it. */
static uint64_t find_strings(uint64_t quotes, struct progress *progress)
{
#pragma GCC unroll 6
    for (unsigned distance = 1; distance < BLOCK_BYTES; distance *= 2)
        quotes ^= quotes << distance;
    uint64_t strings = quotes ^ progress->in_string;
    progress->in_string = -(strings >> (BLOCK_BYTES - 1));
    return strings;
}

const char *brackets_find_end(const char *at)
{
    for (struct progress progress = {.depth = 1};; at += BLOCK_BYTES) {
        struct marks marks = find_marks(at);
        if (marks.has_rare_byte || progress.is_escaped)
            marks.quotes &= ~find_escaped(at, &progress);
        uint64_t outside = ~find_strings(marks.quotes, &progress);
        uint64_t stops = 0;
        if (marks.has_rare_byte)
            stops = find_byte(at, 0) | ((find_byte(at, '/') | find_byte(at, '#')) & outside);
        uint64_t before_stop = (stops & -stops) - 1;
        for (uint64_t rest = marks.brackets & outside & before_stop; rest; rest &= rest - 1) {
            const char *bracket = at + __builtin_ctzll(rest);
            progress.depth += (size_t)(*bracket & 2) - 1; /* in ASCII, only the opening ones have this bit */
            if (progress.depth == 0)
                return bracket + 1;
        }
        if (stops)
            return NULL;
    }
}
