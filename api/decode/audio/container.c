#include "api/decode/audio/container.h"

#include "core/base/common.h"

#define ID3_HEADER_BYTES 10
#define ID3_HAS_FOOTER 0x10
#define FLAC_STREAMINFO_BYTES 34

size_t container_id3_bytes(struct span bytes)
{
    unsigned version = bytes_at(bytes, 3);
    if (!bytes_match(bytes, 0, "ID3") || version < 2 || version > 4)
        return 0;
    size_t size = 0;
    for (size_t i = 6; i < ID3_HEADER_BYTES; i++) /* seven bits to a byte */
        size = size << 7 | bytes_at(bytes, i);
    size_t footer_bytes = bytes_at(bytes, 5) & ID3_HAS_FOOTER ? ID3_HEADER_BYTES : 0;
    return min_size(ID3_HEADER_BYTES + size + footer_bytes, bytes.bytes);
}

/* The signature, and then the header of the block that has to come first. */
static bool starts_flac(struct span bytes)
{
    return bytes_match(bytes, 0, "fLaC") && (bytes_unsigned(bytes, 4, 4, true) & INT32_MAX) == FLAC_STREAMINFO_BYTES;
}

enum container container_of(struct span file)
{
    bool is_riff = bytes_match(file, 0, "RIFF") || bytes_match(file, 0, "RIFX") || bytes_match(file, 0, "RF64");
    if (is_riff && bytes_match(file, 8, "WAVE"))
        return CONTAINER_WAV;
    if (bytes_match(file, 0, "FORM") && (bytes_match(file, 8, "AIFF") || bytes_match(file, 8, "AIFC")))
        return CONTAINER_AIFF;
    if (bytes_match(file, 0, "OggS") && bytes_at(file, 4) == 0)
        return CONTAINER_OGG;
    size_t tag_bytes = container_id3_bytes(file);
    if (starts_flac(bytes_after(file, tag_bytes)))
        return CONTAINER_FLAC;
    return tag_bytes || mp3_starts(file) ? CONTAINER_MP3 : CONTAINER_NONE;
}

/* FLAC states its length and has checksums, so the decoder finds its faults. Only its end has to be sought. */
static struct audio_part flac_first_part(struct span file)
{
    struct span rest = bytes_after(file, container_id3_bytes(file) + 1);
    for (const char *at; (at = memmem(rest.start, rest.bytes, "fLaC", 4));) {
        rest = span_between(at, span_end(file));
        if (starts_flac(rest))
            return (struct audio_part){.container = CONTAINER_FLAC, .bytes = span_between(file.start, at)};
        rest = bytes_after(rest, 1);
    }
    return (struct audio_part){.container = CONTAINER_FLAC, .bytes = file};
}

struct audio_part container_first_part(struct span file)
{
    enum container container = container_of(file);
    switch (container) {
    case CONTAINER_WAV:
    case CONTAINER_AIFF:
        return chunks_first_part(file, container);
    case CONTAINER_FLAC:
        return flac_first_part(file);
    case CONTAINER_OGG:
        return ogg_first_part(file);
    case CONTAINER_MP3:
        return mp3_first_part(file);
    default:
        return (struct audio_part){.bytes = {file.start, 0}};
    }
}
