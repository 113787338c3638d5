/* MP3 has no container: frames follow each other, with tags before and after. An encoder may start with a silent
 * "information frame" that counts the others. */
#include "api/decode/audio/container.h"

#define HEADER_BYTES 4
#define SYNC 0x7FF
#define LAYER_III 1
#define MODE_MONO 3
#define INFORMATION_HAS_COUNT 1

#define ID3V1_BYTES 128
#define APE_HEADER_BYTES 32
#define APE_SIZE_OFFSET 12

struct frame {
    size_t bytes; /* 0 if no Layer III frame starts here */
    size_t samples;
    unsigned rate_hz;
    bool is_mono;
    bool is_information;
    size_t stated_count; /* of the frames that follow an information frame; 0 if it does not say */
};

/* The tag stands where the frame's sound would: after the side information, whose size depends on the format. */
static void read_information(struct span bytes, bool is_mpeg1, struct frame *frame)
{
    static const size_t side_bytes[2][2] = {{17, 9}, {32, 17}};
    struct span tag = bytes_after(bytes, HEADER_BYTES + side_bytes[is_mpeg1][frame->is_mono]);
    frame->is_information = bytes_match(tag, 0, "Xing") || bytes_match(tag, 0, "Info");
    if (frame->is_information && bytes_unsigned(tag, 4, 4, true) & INFORMATION_HAS_COUNT)
        frame->stated_count = bytes_unsigned(tag, 8, 4, true);
}

static struct frame frame_at(struct span bytes)
{
    static const unsigned short kilobits[2][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0}};
    static const unsigned rates_hz[4] = {44100, 48000, 32000, 0};
    static const unsigned rate_divisors[4] = {4, 0, 2, 1}; /* MPEG 2.5, reserved, 2, 1 */
    uint64_t header = bytes_unsigned(bytes, 0, HEADER_BYTES, true);
    unsigned divisor = rate_divisors[header >> 19 & 3], full_rate_hz = rates_hz[header >> 10 & 3];
    bool is_mpeg1 = divisor == 1;
    size_t bits_per_s = (size_t)1000 * kilobits[is_mpeg1][header >> 12 & 15], padding_bytes = header >> 9 & 1;
    if (header >> 21 != SYNC || (header >> 17 & 3) != LAYER_III || !divisor || !full_rate_hz || !bits_per_s)
        return (struct frame){0};
    struct frame frame = {
        .samples = is_mpeg1 ? 1152 : 576, .rate_hz = full_rate_hz / divisor, .is_mono = (header >> 6 & 3) == MODE_MONO};
    frame.bytes = frame.samples / 8 * bits_per_s / frame.rate_hz + padding_bytes;
    read_information(bytes, is_mpeg1, &frame);
    return frame;
}

static bool is_same_format(struct frame a, struct frame b)
{
    return a.rate_hz == b.rate_hz && a.is_mono == b.is_mono;
}

bool mp3_starts(struct span bytes)
{
    struct frame first = frame_at(bytes);
    return first.bytes && frame_at(bytes_after(bytes, first.bytes)).rate_hz == first.rate_hz;
}

/* A tag may hold a picture, and so any bytes at all. */
static struct span skip_tags(struct span bytes)
{
    for (;;) {
        size_t tag_bytes = container_id3_bytes(bytes);
        if (bytes_match(bytes, 0, "TAG"))
            tag_bytes = ID3V1_BYTES;
        if (bytes_match(bytes, 0, "APETAGEX"))
            tag_bytes = APE_HEADER_BYTES + bytes_unsigned(bytes, APE_SIZE_OFFSET, 4, false);
        if (!tag_bytes)
            return bytes;
        bytes = bytes_after(bytes, tag_bytes);
    }
}

/* From where frames start again; empty if they do not. */
static struct span find_frames(struct span bytes)
{
    for (const char *at; (at = memchr(bytes.start, 0xFF, bytes.bytes)); bytes = bytes_after(bytes, 1)) {
        bytes = span_between(at, span_end(bytes));
        if (mp3_starts(bytes))
            return bytes;
    }
    return bytes_after(bytes, bytes.bytes);
}

/* A part is one unbroken run of frames in one format. Tags, damage or an information frame lead to the next. */
struct audio_part mp3_first_part(struct span file)
{
    struct audio_part part = {.container = CONTAINER_MP3, .bytes = file};
    struct span start = skip_tags(file);
    struct span rest = frame_at(start).bytes ? start : find_frames(start);
    if (!rest.bytes) /* another layer or a free bit rate, which only the decoder can follow */
        return part;

    const char *first_byte = rest.start;
    struct frame first = frame_at(rest), frame = first;
    size_t count = 0;
    do {
        part.is_damaged |= frame.bytes > rest.bytes;
        count += !frame.is_information;
        rest = bytes_after(rest, frame.bytes);
        frame = frame_at(rest);
    } while (frame.bytes && is_same_format(frame, first) && !frame.is_information);

    struct span untagged = skip_tags(rest), next = frame_at(untagged).bytes ? untagged : find_frames(untagged);
    bool has_hole = next.bytes && next.start != untagged.start && untagged.start == rest.start;
    bool ends_in_header = rest.bytes < HEADER_BYTES && bytes_at(rest, 0) == 0xFF;
    part.is_damaged |= has_hole || ends_in_header || count < first.stated_count;
    part.is_irregular = part.is_damaged || (first.stated_count && count != first.stated_count);
    part.most_frames = count * first.samples;
    part.stream = span_between(first_byte, rest.start);
    part.bytes = span_between(file.start, next.start);
    return part;
}
