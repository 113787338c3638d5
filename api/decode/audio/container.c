#include "api/decode/audio/container.h"

/* Fixed fields are read without a bounds check where they lie within the source's padding. */

#define CHUNK_HEADER_BYTES 8
#define FORM_HEADER_BYTES 12
#define RF64_DATA_SIZE_OFFSET 28
#define OGG_HEADER_BYTES 27
#define OGG_LAST_PAGE 4
#define ID3_HEADER_BYTES 10
#define MP3_HEADER_BYTES 4
#define MP3_UNPLAYED_FRAMES 5 /* an information frame, the encoder's delay and its padding */

static bool starts_with(const char *at, const char *magic)
{
    return memcmp(at, magic, strlen(magic)) == 0;
}

static uint64_t read_unsigned(const char *at, size_t bytes, bool is_big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value = value << 8 | (unsigned char)at[is_big_endian ? i : bytes - 1 - i];
    return value;
}

/* The first byte after any ID3v2 tag, whose size has seven bits to a byte. */
static const char *pass_id3(const struct source *file)
{
    const unsigned char *tag = (const unsigned char *)file->start;
    if (!starts_with(file->start, "ID3") || tag[3] < 2 || tag[3] > 4)
        return file->start;
    size_t bytes = ID3_HEADER_BYTES + ((size_t)tag[6] << 21 | (size_t)tag[7] << 14 | (size_t)tag[8] << 7 | tag[9]);
    return bytes < source_bytes(file) ? file->start + bytes : file->end;
}

struct mp3_frame {
    size_t bytes; /* 0 if no Layer III frame starts here */
    size_t samples;
};

static struct mp3_frame mp3_frame_at(const char *at)
{
    static const unsigned short kilobits[2][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0}};
    static const unsigned rates_hz[4] = {44100, 48000, 32000, 0};
    static const unsigned rate_divisors[4] = {4, 0, 2, 1}; /* MPEG 2.5, reserved, 2, 1 */
    uint64_t header = read_unsigned(at, MP3_HEADER_BYTES, true);
    unsigned divisor = rate_divisors[header >> 19 & 3], rate_hz = rates_hz[header >> 10 & 3];
    size_t bits_per_s = (size_t)1000 * kilobits[divisor == 1][header >> 12 & 15], samples = divisor == 1 ? 1152 : 576;
    if (header >> 21 != 0x7FF || (header >> 17 & 3) != 1 || !divisor || !rate_hz || !bits_per_s)
        return (struct mp3_frame){0};
    return (struct mp3_frame){samples / 8 * bits_per_s / (rate_hz / divisor) + (header >> 9 & 1), samples};
}

enum container container_of(const struct source *file)
{
    const char *at = file->start;
    if ((starts_with(at, "RIFF") || starts_with(at, "RIFX") || starts_with(at, "RF64")) && starts_with(at + 8, "WAVE"))
        return CONTAINER_WAV;
    if (starts_with(at, "FORM") && (starts_with(at + 8, "AIFF") || starts_with(at + 8, "AIFC")))
        return CONTAINER_AIFF;
    if (starts_with(at, "OggS") && at[4] == 0)
        return CONTAINER_OGG;
    at = pass_id3(file);
    if (starts_with(at, "fLaC") && (at[4] & 0x7F) == 0)
        return CONTAINER_FLAC;
    /* Raw samples can look like one frame header, but hardly like two in a row. */
    size_t bytes = mp3_frame_at(at).bytes;
    bool is_mp3 = at > file->start || (bytes && bytes < source_bytes(file) && mp3_frame_at(at + bytes).bytes);
    return is_mp3 ? CONTAINER_MP3 : CONTAINER_NONE;
}

static bool is_chunk_cut(const struct source *file, const char *name)
{
    bool is_big_endian = !starts_with(file->start, "RIFF") && !starts_with(file->start, "RF64");
    for (size_t offset = FORM_HEADER_BYTES; offset + CHUNK_HEADER_BYTES <= source_bytes(file);) {
        const char *chunk = file->start + offset;
        uint64_t bytes = read_unsigned(chunk + 4, 4, is_big_endian);
        offset += CHUNK_HEADER_BYTES;
        if (starts_with(chunk, name)) {
            if (starts_with(file->start, "RF64"))
                bytes = read_unsigned(file->start + RF64_DATA_SIZE_OFFSET, 8, false);
            return bytes > source_bytes(file) - offset;
        }
        offset += bytes + bytes % 2;
    }
    return false;
}

/* Whole pages must lead to a last one, at the end: libsndfile stops at the first of several chained streams. */
static bool is_ogg_cut(const struct source *file)
{
    for (const char *page = file->start; file->end - page >= OGG_HEADER_BYTES && starts_with(page, "OggS");) {
        size_t segments = (unsigned char)page[OGG_HEADER_BYTES - 1], bytes = OGG_HEADER_BYTES + segments;
        for (size_t i = 0; i < segments && page + OGG_HEADER_BYTES + i < file->end; i++)
            bytes += (unsigned char)page[OGG_HEADER_BYTES + i];
        if (bytes > (size_t)(file->end - page))
            return true;
        if (page[5] & OGG_LAST_PAGE)
            return starts_with(page + bytes, "OggS");
        page += bytes;
    }
    return true;
}

static bool is_mp3_cut(const struct source *file, size_t decoded_frames)
{
    size_t samples = 0, frame_count = 0;
    struct mp3_frame frame;
    const char *at = pass_id3(file);
    for (; (frame = mp3_frame_at(at)).bytes; at += frame.bytes) {
        if (frame.bytes > (size_t)(file->end - at))
            return true;
        samples += ++frame_count > MP3_UNPLAYED_FRAMES ? frame.samples : 0;
    }
    bool ends_in_header = *at == '\xFF' && file->end - at < MP3_HEADER_BYTES;
    return ends_in_header || decoded_frames < samples;
}

bool container_is_incomplete(const struct source *file, size_t decoded_frames)
{
    switch (container_of(file)) {
    case CONTAINER_WAV:
        return is_chunk_cut(file, "data");
    case CONTAINER_AIFF:
        return is_chunk_cut(file, "SSND");
    case CONTAINER_OGG:
        return is_ogg_cut(file);
    case CONTAINER_MP3:
        return is_mp3_cut(file, decoded_frames);
    default: /* FLAC states its length, and has checksums */
        return false;
    }
}
