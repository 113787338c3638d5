/* Samples that are decoded when they are wanted, so that a long recording need never be in memory at once. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Up to this many samples over all channels, 128 MiB of them, a signal is simply held in memory. */
#define SOURCE_HELD_SAMPLES ((size_t)1 << 24)

/* The most that one read gives, over all channels: little enough to stay in the CPU's cache. */
#define SOURCE_READ_SAMPLES 8192

/* A frame is one sample of each channel. Samples are within the range of a float, or are not finite. */
struct sample_source {
    size_t channel_count;
    size_t length; /* frames */

    /* Gives frames `first` to `first + count`, interleaved. Going on from the last read is cheap; going back may decode
     * the file again. On false the call's problem is set. */
    bool (*read)(void *context, size_t first, size_t count, double *frames);
    void *context; /* lives as long as the call's arena */
};
