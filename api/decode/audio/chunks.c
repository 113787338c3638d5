/* WAV and AIFF: a list of chunks, each a name of four letters and a size. The size of the samples' chunk is written
 * last, so a recorder that is interrupted, or writes to a pipe, leaves it wrong. */
#include "api/decode/audio/container.h"

#define FORM_HEADER_BYTES 12
#define CHUNK_HEADER_BYTES 8
#define RF64_DATA_SIZE_OFFSET 28
#define WAV_HOLDS_MP3 0x55
#define AIFF_SOUND_HEADER_BYTES 8

struct size_field {
    size_t offset, width;
    bool is_big_endian;
};

static bool has_chunk_name(struct span bytes)
{
    for (size_t i = 0; i < 4; i++)
        if (bytes_at(bytes, i) < ' ' || bytes_at(bytes, i) > '~')
            return false;
    return true;
}

/* Samples may spell a name by chance, but hardly a size that fits as well. A list of tags counts even if it is cut. */
static bool starts_chunk(struct span bytes, bool is_big_endian)
{
    bool fits = bytes_unsigned(bytes, 4, 4, is_big_endian) + CHUNK_HEADER_BYTES <= bytes.bytes;
    return has_chunk_name(bytes) && (fits || bytes_match(bytes, 0, "LIST"));
}

/* Taggers append these to any file, with no regard to its chunks. */
static bool starts_tag(struct span bytes)
{
    return container_id3_bytes(bytes) || bytes_match(bytes, 0, "TAG") || bytes_match(bytes, 0, "APETAGEX");
}

/* A stray line end, or zeros up to the end of a disk's block. */
static bool is_padding(struct span bytes)
{
    return bytes.bytes < CHUNK_HEADER_BYTES ||
           (!*bytes.start && !memcmp(bytes.start, bytes.start + 1, bytes.bytes - 1));
}

static bool starts_structure(struct span bytes, bool is_big_endian)
{
    return starts_chunk(bytes, is_big_endian) || starts_tag(bytes) || container_of(bytes) == CONTAINER_WAV ||
           container_of(bytes) == CONTAINER_AIFF;
}

/* Writers disagree on whether a chunk of odd size is followed by a byte of padding. */
static struct span after_chunk(struct span content, uint64_t size, bool is_big_endian)
{
    struct span next = bytes_after(content, size);
    return size % 2 && !starts_structure(next, is_big_endian) ? bytes_after(next, 1) : next;
}

/* Where another file starts, among the chunks that follow the samples; else the end. */
static const char *find_next_file(struct span rest, bool is_big_endian)
{
    while (container_of(rest) == CONTAINER_NONE && starts_chunk(rest, is_big_endian))
        rest = after_chunk(bytes_after(rest, CHUNK_HEADER_BYTES), bytes_unsigned(rest, 4, 4, is_big_endian),
                           is_big_endian);
    return container_of(rest) == CONTAINER_NONE || starts_tag(rest) ? span_end(rest) : rest.start;
}

static struct header_patch patch_size(struct size_field field, uint64_t size)
{
    struct header_patch patch = {.offset = field.offset, .bytes = field.width};
    for (size_t i = 0; i < field.width; i++)
        patch.content[field.is_big_endian ? field.width - 1 - i : i] = (unsigned char)(size >> 8 * i);
    return patch;
}

/* `content` runs from the start of the samples' chunk to the end of the file. */
static void judge_size(struct audio_part *part, struct size_field field, struct span content)
{
    uint64_t size = bytes_unsigned(part->bytes, field.offset, field.width, field.is_big_endian);
    part->is_damaged = size > content.bytes;
    if (part->is_damaged)
        return;
    struct span rest = after_chunk(content, size, field.is_big_endian);
    bool is_unset = size <= (part->container == CONTAINER_AIFF ? AIFF_SOUND_HEADER_BYTES : 0);
    if (starts_structure(rest, field.is_big_endian)) {
        part->bytes = span_between(part->bytes.start, find_next_file(rest, field.is_big_endian));
    } else if (is_unset || !is_padding(rest)) {
        part->patch = patch_size(field, content.bytes);
        part->is_overlong = !is_unset;
    }
}

/* libsndfile would decode it, but with the faults that it has on any MP3. */
static void hand_to_mp3_decoder(struct audio_part *part, struct span content)
{
    part->container = CONTAINER_MP3;
    part->stream = span_between(content.start, span_end(part->bytes));
    part->patch = (struct header_patch){0};
}

struct audio_part chunks_first_part(struct span file, enum container container)
{
    struct audio_part part = {.container = container, .bytes = file};
    bool is_rf64 = bytes_match(file, 0, "RF64"), is_big_endian = !is_rf64 && !bytes_match(file, 0, "RIFF");
    struct span chunk = bytes_after(file, FORM_HEADER_BYTES);
    bool holds_mp3 = false;
    while (chunk.bytes >= CHUNK_HEADER_BYTES) {
        struct span content = bytes_after(chunk, CHUNK_HEADER_BYTES);
        holds_mp3 |= bytes_match(chunk, 0, "fmt ") && bytes_unsigned(content, 0, 2, is_big_endian) == WAV_HOLDS_MP3;
        if (bytes_match(chunk, 0, container == CONTAINER_WAV ? "data" : "SSND")) {
            struct size_field own = {(size_t)(chunk.start - file.start) + 4, 4, is_big_endian};
            judge_size(&part, is_rf64 ? (struct size_field){RF64_DATA_SIZE_OFFSET, 8, false} : own, content);
            if (holds_mp3)
                hand_to_mp3_decoder(&part, content);
            break;
        }
        chunk = after_chunk(content, bytes_unsigned(chunk, 4, 4, is_big_endian), is_big_endian);
    }
    return part;
}
