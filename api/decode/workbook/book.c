#include "api/decode/workbook/book.h"

#include "api/decode/workbook/serial.h"
#include "api/decode/workbook/xml.h"
#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>

#define PATH_BYTES 256
#define MAX_LINKS 16384
#define MAX_FORMAT_ID 65535

/* The links from one file of the archive to others. */
struct links {
    struct span folder; /* of that file, with its last slash */
    json_t *paths;      /* of the worksheets, by the link's id */
    char workbook[PATH_BYTES], styles[PATH_BYTES], strings[PATH_BYTES];
};

static bool take_link(void *context, const char *name, const char **attributes)
{
    struct links *links = context;
    const char *kind = strrchr(xml_attribute(attributes, "Type"), '/'), *target = xml_attribute(attributes, "Target");
    if (!xml_is(name, "Relationship") || !kind || xml_is(xml_attribute(attributes, "TargetMode"), "External"))
        return true;
    char path[PATH_BYTES];
    bool is_absolute = *target == '/';
    snprintf(path, sizeof path, "%.*s%s", is_absolute ? 0 : (int)links->folder.bytes, links->folder.start,
             target + is_absolute);
    if (xml_is(kind, "/worksheet"))
        json_object_set_new_nocheck(links->paths, xml_attribute(attributes, "Id"), json_string_nocheck(path));
    else if (xml_is(kind, "/officeDocument"))
        memcpy(links->workbook, path, sizeof path);
    else if (xml_is(kind, "/styles"))
        memcpy(links->styles, path, sizeof path);
    else if (xml_is(kind, "/sharedStrings"))
        memcpy(links->strings, path, sizeof path);
    return json_object_size(links->paths) < MAX_LINKS;
}

/* Those of "xl/workbook.xml" are in "xl/_rels/workbook.xml.rels", and those of the archive itself in "_rels/.rels". */
static bool read_links(struct archive *archive, const char *from, struct links *links)
{
    const char *slash = strrchr(from, '/'), *name = slash ? slash + 1 : from;
    *links = (struct links){span_between(from, name), .paths = json_object()};
    char path[2 * PATH_BYTES];
    snprintf(path, sizeof path, "%.*s_rels/%s.rels", (int)links->folder.bytes, from, name);
    return !archive_has(archive, path) || xml_read(archive, path, &(struct xml_handler){.start = take_link}, links);
}

struct listing {
    struct book *book;
    const struct links *links;
};

static bool take_sheet(void *context, const char *name, const char **attributes)
{
    struct listing *listing = context;
    struct book *book = listing->book;
    if (xml_is(name, "workbookPr"))
        book->counts_from_1904 |= span_among(span_of(xml_attribute(attributes, "date1904")), "1|true") != 0;
    const char *path = json_string_value(json_object_get(listing->links->paths, xml_attribute(attributes, "id")));
    if (!xml_is(name, "sheet") || !path)
        return true;
    if (book->sheet_count == BOOK_MAX_SHEETS)
        return archive_refuse(book->archive, "it has more than %d sheets", BOOK_MAX_SHEETS);
    const char *title = text_name(book->archive->call->arena, span_of(xml_attribute(attributes, "name")));
    bool is_hidden = span_among(span_of(xml_attribute(attributes, "state")), "hidden|veryhidden");
    book->sheets[book->sheet_count++] = (struct book_sheet){title, path, is_hidden};
    return title;
}

struct styling {
    struct book *book;
    unsigned char *format_kinds;           /* by the format's id */
    bool is_in_formats, is_in_cell_styles; /* other lists have elements of the same names */
};

static bool start_style(void *context, const char *name, const char **attributes)
{
    struct styling *styling = context;
    size_t format_id = min_size(strtoul(xml_attribute(attributes, "numFmtId"), NULL, 10), MAX_FORMAT_ID);
    styling->is_in_formats |= xml_is(name, "numFmts");
    styling->is_in_cell_styles |= xml_is(name, "cellXfs");
    if (styling->is_in_formats && xml_is(name, "numFmt"))
        styling->format_kinds[format_id] = (unsigned char)serial_kind_of_code(xml_attribute(attributes, "formatCode"));
    if (styling->is_in_cell_styles && xml_is(name, "xf"))
        buffer_add(&styling->book->styles, (const char *)&styling->format_kinds[format_id], 1);
    return true;
}

static bool end_style(void *context, const char *name)
{
    ((struct styling *)context)->is_in_formats &= !xml_is(name, "numFmts");
    return !xml_is(name, "cellXfs"); /* nothing after it matters */
}

static bool read_styles(struct book *book, const char *path)
{
    struct arena *arena = book->archive->call->arena;
    struct styling styling = {book, .format_kinds = arena_alloc_zeroed(arena, MAX_FORMAT_ID + 1, 1)};
    if (!styling.format_kinds)
        return false;
    for (size_t id = 0; id < SERIAL_BUILT_IN_FORMATS; id++)
        styling.format_kinds[id] = (unsigned char)serial_kind_of_built_in(id);
    bool is_read = xml_read(book->archive, path, &(struct xml_handler){start_style, .end = end_style}, &styling);
    arena_free(arena, styling.format_kinds);
    return is_read;
}

/* A string is the text of its runs, but not that of a guide to pronouncing it. */
struct stringing {
    struct book *book;
    size_t start;
    bool is_in_text, is_in_guide;
};

static bool start_string(void *context, const char *name, const char **attributes)
{
    (void)attributes;
    struct stringing *stringing = context;
    stringing->is_in_guide |= xml_is(name, "rPh");
    stringing->is_in_text = xml_is(name, "t") && !stringing->is_in_guide;
    return true;
}

static bool end_string(void *context, const char *name)
{
    struct stringing *stringing = context;
    struct book *book = stringing->book;
    stringing->is_in_text = false;
    stringing->is_in_guide &= !xml_is(name, "rPh");
    if (xml_is(name, "si")) {
        stringing->start = book->strings.length;
        buffer_add(&book->string_ends, (const char *)&stringing->start, sizeof stringing->start);
    }
    return !book->archive->call->arena->refused_bytes;
}

static bool add_to_string(void *context, struct span text)
{
    struct stringing *stringing = context;
    struct buffer *strings = &stringing->book->strings;
    if (stringing->is_in_text)
        buffer_add(strings, text.start,
                   min_size(text.bytes, BOOK_MAX_TEXT_BYTES - (strings->length - stringing->start)));
    return true;
}

bool book_string(const struct book *book, size_t index, struct span *text)
{
    const size_t *ends = (const size_t *)(const void *)book->string_ends.bytes;
    if (index >= book->string_ends.length / sizeof *ends)
        return false;
    size_t start = index ? ends[index - 1] : 0;
    *text = ends[index] > start ? (struct span){book->strings.bytes + start, ends[index] - start} : span_of("");
    return true;
}

static bool refuse_other_archive(const struct archive *archive)
{
    bool is_spreadsheet = archive_has(archive, "content.xml") || archive_has(archive, "xl/workbook.bin");
    return call_fail(archive->call, PROBLEM_UNSUPPORTED_FORMAT, "%s",
                     is_spreadsheet
                         ? "The body is an .ods or .xlsb spreadsheet, which is not read here. Save it as .xlsx or CSV."
                         : "The body is a zip archive, but no .xlsx workbook with a sheet of cells. Unpack it, and "
                           "send one of its files: a CSV, or from a NumPy .npz one .npy.");
}

bool book_open(struct call *call, struct span file, struct book *book)
{
    struct buffer empty = {.arena = call->arena};
    *book = (struct book){archive_open(call, file), arena_alloc(call->arena, BOOK_MAX_SHEETS, sizeof *book->sheets),
                          .styles = empty, .strings = empty, .string_ends = empty};
    struct archive *archive = book->archive;
    struct links root, links;
    if (!archive || !book->sheets || !read_links(archive, "", &root))
        return false;
    if (!*root.workbook || archive_has(archive, "xl/workbook.bin"))
        return refuse_other_archive(archive);
    if (!read_links(archive, root.workbook, &links) ||
        !xml_read(archive, root.workbook, &(struct xml_handler){.start = take_sheet}, &(struct listing){book, &links}))
        return false;
    if (book->sheet_count == 0)
        return refuse_other_archive(archive);

    /* Some writers link to strings that they did not write, having none. Missing styles would turn dates into numbers.
     */
    const struct xml_handler string_handler = {start_string, end_string, add_to_string};
    return (!*links.styles || read_styles(book, links.styles)) &&
           (!*links.strings || !archive_has(archive, links.strings) ||
            xml_read(archive, links.strings, &string_handler, &(struct stringing){.book = book}));
}

void book_close(struct book *book)
{
    struct arena *arena = book->archive->call->arena;
    arena_free(arena, book->styles.bytes);
    arena_free(arena, book->strings.bytes);
    arena_free(arena, book->string_ends.bytes);
}
