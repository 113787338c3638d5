/* Sixteen bytes of text at a time, in the vectors that every 64-bit CPU has. Comparing them gives -1 or 0 in each. */
#pragma once

#include <stdint.h>
#include <string.h>

#define SIXTEEN_BYTES 16

typedef signed char sixteen __attribute__((vector_size(SIXTEEN_BYTES)));

static inline sixteen sixteen_load(const char *text)
{
    sixteen bytes;
    memcpy(&bytes, text, sizeof bytes);
    return bytes;
}

/* A bit for each byte of a comparison, the first byte's lowest. */
static inline uint32_t sixteen_bits(sixteen matches)
{
#ifdef __SSE2__
    return (uint32_t)__builtin_ia32_pmovmskb128((char __attribute__((vector_size(SIXTEEN_BYTES))))matches);
#else
    /* The product gathers the top bit of each byte in its own top byte. */
    const uint64_t top_bits = 0x8080808080808080, gather = 0x0002040810204081;
    uint64_t halves[2];
    memcpy(halves, &matches, sizeof halves);
    return (uint32_t)((halves[0] & top_bits) * gather >> 56 | (halves[1] & top_bits) * gather >> 56 << 8);
#endif
}
