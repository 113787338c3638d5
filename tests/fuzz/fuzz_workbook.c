/* .xlsx. Checksums would stop nearly every change to an archive, so an input that is none is taken as a workbook's
 * files, each a path and its text with a zero byte after both, and is packed here. */
#include "api/decode/bytes.h"
#include "api/decode/workbook/workbook.h"
#include "api/encode/buffer.h"
#include "tests/fuzz/fuzz.h"

#include <zlib.h>

static void add_field(struct buffer *zip, uint64_t value, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++, value >>= 8)
        buffer_add(zip, &(char){(char)value}, 1);
}

/* What a file's own header and its entry in the directory share. */
static void add_description(struct buffer *zip, const char *path, const char *text)
{
    add_field(zip, 0, 10); /* version, flags, method, time and date */
    add_field(zip, crc32(0, (const Bytef *)text, (uInt)strlen(text)), 4);
    add_field(zip, strlen(text), 4);
    add_field(zip, strlen(text), 4);
    add_field(zip, strlen(path), 4);
}

static struct source pack(struct arena *arena, const struct source *files)
{
    struct buffer zip = {.arena = arena}, directory = zip;
    size_t count = 0;
    for (const char *path = files->start, *text; path < files->end; path = text + strlen(text) + 1, count++) {
        text = path + strlen(path) + 1;
        buffer_add_text(&directory, "PK\1\2..");
        add_description(&directory, path, text);
        add_field(&directory, 0, 10); /* no comment, disk or attributes */
        add_field(&directory, zip.length, 4);
        buffer_add_text(&directory, path);
        buffer_add_text(&zip, "PK\3\4");
        add_description(&zip, path, text);
        buffer_add_text(&zip, path);
        buffer_add_text(&zip, text);
    }
    size_t directory_offset = zip.length;
    buffer_add(&zip, directory.bytes, directory.length);
    buffer_add_text(&zip, "PK\5\6");
    add_field(&zip, 0, 4);
    add_field(&zip, count, 2);
    add_field(&zip, count, 2);
    add_field(&zip, directory.length, 4);
    add_field(&zip, directory_offset, 6);
    return (struct source){.start = zip.bytes, .end = zip.bytes + zip.length};
}

void fuzz(struct table *table)
{
    if (source_bytes(&table->file) == 0)
        return;
    if (!workbook_probe(table->call, &table->file))
        table->source = table->file = pack(table->call->arena, &table->file);
    bool is_read = workbook_read(table);
    assert(!table->is_converted || source_bytes(&table->source) <= table->call->settings->max_body_bytes);
    fuzz_check_signal(table, is_read);
}
