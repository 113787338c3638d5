#include "api/decode/audio/vorbis.h"

#include "core/base/common.h"

#include <vorbis/codec.h>

#define HEADER_COUNT 3
#define FEED_BYTES (64 * KIB)
#define SIGNATURE "\1vorbis"

struct pages {
    ogg_sync_state sync;
    struct span unread;
};

/* False at the end of the file, and at anything but a page with the right checksum. */
static bool next_page(struct pages *pages, ogg_page *page)
{
    int result;
    while ((result = ogg_sync_pageout(&pages->sync, page)) == 0 && pages->unread.bytes) {
        size_t bytes = min_size(pages->unread.bytes, FEED_BYTES);
        char *room = ogg_sync_buffer(&pages->sync, (long)bytes);
        if (!room)
            return false;
        memcpy(room, pages->unread.start, bytes);
        ogg_sync_wrote(&pages->sync, (long)bytes);
        pages->unread = (struct span){pages->unread.start + bytes, pages->unread.bytes - bytes};
    }
    return result == 1;
}

static bool read_headers(struct pages *pages, ogg_page *page)
{
    ogg_stream_state stream;
    vorbis_info info;
    vorbis_comment comment;
    if (ogg_page_packets(page) != 1 || ogg_stream_init(&stream, ogg_page_serialno(page)) != 0)
        return false;
    vorbis_info_init(&info);
    vorbis_comment_init(&comment);
    ogg_stream_pagein(&stream, page);
    int count = 0;
    while (count < HEADER_COUNT) {
        ogg_packet packet;
        int result = ogg_stream_packetout(&stream, &packet);
        if (result == 1 && vorbis_synthesis_headerin(&info, &comment, &packet) == 0)
            count++;
        else if (result == 0 && !ogg_stream_eos(&stream) && next_page(pages, page))
            ogg_stream_pagein(&stream, page); /* which passes over another stream's pages */
        else
            break;
    }
    vorbis_comment_clear(&comment);
    vorbis_info_clear(&info);
    ogg_stream_clear(&stream);
    return count == HEADER_COUNT;
}

bool vorbis_is_damaged(struct span file)
{
    struct pages pages = {.unread = file};
    ogg_page page;
    ogg_sync_init(&pages.sync);
    bool is_damaged =
        !next_page(&pages, &page) ||
        (memmem(page.body, (size_t)page.body_len, SIGNATURE, strlen(SIGNATURE)) && !read_headers(&pages, &page));
    ogg_sync_clear(&pages.sync);
    return is_damaged;
}
