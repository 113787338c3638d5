/* Ogg: numbered pages, of one stream or of several side by side. Another such group may follow, which is a chain. */
#include "api/decode/audio/container.h"

#define FLAGS_OFFSET 5
#define SERIAL_OFFSET 14
#define NUMBER_OFFSET 18
#define HEADER_BYTES 27
#define FIRST_PAGE 2
#define LAST_PAGE 4

#define FLAC_SIGNATURE "\177FLAC"
#define FLAC_PREFIX_BYTES 9 /* the signature, a version and a count of headers */

struct page {
    size_t bytes; /* 0 if no whole page starts here */
    struct span body;
    unsigned flags;
    uint64_t serial, number;
};

static struct page page_at(struct span bytes)
{
    size_t segment_count = bytes_at(bytes, HEADER_BYTES - 1), head_bytes = HEADER_BYTES + segment_count, body_bytes = 0;
    for (size_t i = 0; i < segment_count; i++)
        body_bytes += bytes_at(bytes, HEADER_BYTES + i);
    if (!bytes_match(bytes, 0, "OggS") || head_bytes + body_bytes > bytes.bytes)
        return (struct page){0};
    return (struct page){
        .bytes = head_bytes + body_bytes,
        .body = {bytes.start + head_bytes, body_bytes},
        .flags = bytes_at(bytes, FLAGS_OFFSET),
        .serial = bytes_unsigned(bytes, SERIAL_OFFSET, 4, false),
        .number = bytes_unsigned(bytes, NUMBER_OFFSET, 4, false),
    };
}

/* Decoders take the stream of the first page. It is whole if its pages count up to a last one. */
struct audio_part ogg_first_part(struct span file)
{
    struct page first = page_at(file), page;
    struct span rest = file;
    uint64_t next_number = first.number;
    bool has_hole = false, has_ended = false, is_past_openings = false;
    for (; (page = page_at(rest)).bytes; rest = bytes_after(rest, page.bytes)) {
        if (page.flags & FIRST_PAGE && is_past_openings)
            break;
        is_past_openings |= !(page.flags & FIRST_PAGE);
        if (page.serial != first.serial)
            continue;
        has_hole |= page.number != next_number++ || has_ended;
        has_ended = page.flags & LAST_PAGE;
    }
    bool is_cut_in_next_link = !page.bytes && bytes_match(rest, 0, "OggS");
    return (struct audio_part){
        .container = CONTAINER_OGG,
        .bytes = page.bytes ? span_between(file.start, rest.start) : file,
        .is_damaged = has_hole || !has_ended || is_cut_in_next_link,
    };
}

/* The packets are FLAC's own metadata blocks and frames, so that only the pages' headers have to go. */
size_t ogg_extract_flac(struct span part, char *flac)
{
    struct page first = page_at(part);
    if (!first.bytes || !bytes_match(first.body, 0, FLAC_SIGNATURE))
        return 0;
    size_t bytes = 0, skipped_bytes = FLAC_PREFIX_BYTES;
    for (struct page page; (page = page_at(part)).bytes; part = bytes_after(part, page.bytes), skipped_bytes = 0) {
        struct span body = bytes_after(page.body, page.serial == first.serial ? skipped_bytes : page.body.bytes);
        if (flac)
            memcpy(flac + bytes, body.start, body.bytes);
        bytes += body.bytes;
    }
    return bytes;
}
