#include "api/decode/workbook/xml.h"

#include "core/base/common.h"

#include <expat.h>

#define BLOCK_BYTES (64 * KIB)

/* expat keeps the open tags, each distinct name, and the present tag whole. A workbook needs a twentieth of this. */
#define MAX_PARSER_BYTES (4 * MIB)

/* expat gives its allocator no context. */
static _Thread_local struct arena *parser_arena;

static void *parser_allocate(size_t bytes)
{
    return arena_alloc(parser_arena, bytes, 1);
}

static void *parser_grow(void *block, size_t bytes)
{
    return arena_grow(parser_arena, block, bytes, 1);
}

static void parser_release(void *block)
{
    arena_free(parser_arena, block);
}

struct parsing {
    XML_Parser parser;
    const struct xml_handler *handler;
    void *context;
    bool is_stopped, has_doctype;
};

static const char *local_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (*at == ':')
            return at + 1;
    return name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (xml_is(local_name(attributes[0]), name))
            return attributes[1];
    return "";
}

/* expat may still report a few events after this. */
static void stop(struct parsing *parsing)
{
    parsing->is_stopped = true;
    XML_StopParser(parsing->parser, XML_FALSE);
}

static void on_start(void *data, const char *name, const char **attributes)
{
    struct parsing *parsing = data;
    if (!parsing->is_stopped && !parsing->handler->start(parsing->context, local_name(name), attributes))
        stop(parsing);
}

static void on_end(void *data, const char *name)
{
    struct parsing *parsing = data;
    if (!parsing->is_stopped && !parsing->handler->end(parsing->context, local_name(name)))
        stop(parsing);
}

static void on_text(void *data, const char *text, int bytes)
{
    struct parsing *parsing = data;
    if (!parsing->is_stopped && !parsing->handler->text(parsing->context, (struct span){text, (size_t)bytes}))
        stop(parsing);
}

static void on_doctype(void *data, const char *name, const char *system, const char *public, int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    ((struct parsing *)data)->has_doctype = true;
    stop(data);
}

static bool refuse_xml(struct archive *archive, const char *path, const struct parsing *parsing)
{
    if (parsing->has_doctype)
        return archive_refuse(archive, "%.100s declares a document type, which no workbook does", path);
    if (parser_arena->refused_bytes > MAX_PARSER_BYTES)
        return archive_refuse(archive, "%.100s has a tag that is too long, or tags nested too deeply", path);
    if (!parser_arena->refused_bytes)
        return archive_refuse(archive, "%.100s: %s", path, XML_ErrorString(XML_GetErrorCode(parsing->parser)));
    arena_refuse(archive->call->arena, parser_arena->refused_bytes);
    return false;
}

static bool parse(struct archive *archive, const char *path, struct parsing *parsing)
{
    const XML_Memory_Handling_Suite memory = {parser_allocate, parser_grow, parser_release};
    XML_Parser parser = parsing->parser = XML_ParserCreate_MM(NULL, &memory, NULL);
    if (!parser)
        return refuse_xml(archive, path, parsing);
    XML_SetUserData(parser, parsing);
    XML_SetElementHandler(parser, on_start, parsing->handler->end ? on_end : NULL);
    XML_SetCharacterDataHandler(parser, parsing->handler->text ? on_text : NULL);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    for (size_t bytes = 1; bytes;) {
        void *block = XML_GetBuffer(parser, (int)BLOCK_BYTES);
        if (block && !archive_read(archive, block, BLOCK_BYTES, &bytes))
            return false;
        if (!block || XML_ParseBuffer(parser, (int)bytes, bytes == 0) != XML_STATUS_OK)
            return (parsing->is_stopped && !parsing->has_doctype) || refuse_xml(archive, path, parsing);
    }
    return true;
}

bool xml_read(struct archive *archive, const char *path, const struct xml_handler *handler, void *context)
{
    struct arena arena = {.cap_bytes = MAX_PARSER_BYTES};
    parser_arena = &arena;
    bool is_read = archive_start_file(archive, path) &&
                   parse(archive, path, &(struct parsing){.handler = handler, .context = context});
    parser_arena = NULL;
    arena_clear(&arena); /* and with it the parser */
    return is_read && archive->call->problem.code == PROBLEM_NONE && !archive->call->arena->refused_bytes;
}
