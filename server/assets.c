#include "server/assets.h"

#include "core/base/common.h"

#include <string.h>

#define HTML "text/html; charset=utf-8"
#define CSS "text/css; charset=utf-8"
#define SCRIPT "text/javascript; charset=utf-8"

#ifndef FFTD_GZIP_FOLDER
#define FFTD_GZIP_FOLDER "build/gzip"
#endif

/* Each row: a symbol, the URL path, the content type and the file. */
#define API_FILES(ROW) ROW(openapi, "/openapi.json", "application/json", "api/openapi.json")

#ifdef FFTD_DYGRAPHS_FILE
#define MODULE(ROW, name) ROW(name##_js, "/web/" #name ".js", SCRIPT, "server/web/" #name ".js")
#define PART(ROW, folder, name)                                                                                        \
    ROW(folder##_##name##_js, "/web/" #folder "/" #name ".js", SCRIPT, "server/web/" #folder "/" #name ".js")
#define SHEET(ROW, name) ROW(name##_css, "/web/" #name ".css", CSS, "server/web/" #name ".css")
#define PAGE_FILES(ROW)                                                                                                \
    ROW(index, "/", HTML, "server/web/index.html")                                                                     \
    ROW(reference, "/reference", HTML, "server/web/reference.html")                                                    \
    ROW(icon, "/web/icon.svg", "image/svg+xml", "server/web/icon.svg")                                                 \
    ROW(dygraphs, "/web/dygraph.min.js", SCRIPT, FFTD_DYGRAPHS_FILE)                                                   \
    SHEET(ROW, analyser)                                                                                               \
    SHEET(ROW, base)                                                                                                   \
    SHEET(ROW, charts)                                                                                                 \
    SHEET(ROW, reference)                                                                                              \
    MODULE(ROW, bench)                                                                                                 \
    MODULE(ROW, dom)                                                                                                   \
    MODULE(ROW, download)                                                                                              \
    MODULE(ROW, levels)                                                                                                \
    MODULE(ROW, looks)                                                                                                 \
    MODULE(ROW, main)                                                                                                  \
    MODULE(ROW, reference)                                                                                             \
    MODULE(ROW, session)                                                                                               \
    MODULE(ROW, theme)                                                                                                 \
    MODULE(ROW, units)                                                                                                 \
    MODULE(ROW, watch)                                                                                                 \
    PART(ROW, api, calls)                                                                                              \
    PART(ROW, api, client)                                                                                             \
    PART(ROW, api, decibels)                                                                                           \
    PART(ROW, api, fields)                                                                                             \
    PART(ROW, api, live)                                                                                               \
    PART(ROW, api, upload)                                                                                             \
    PART(ROW, charts, axes)                                                                                            \
    PART(ROW, charts, cursor)                                                                                          \
    PART(ROW, charts, dates)                                                                                           \
    PART(ROW, charts, hold)                                                                                            \
    PART(ROW, charts, labels)                                                                                          \
    PART(ROW, charts, legend)                                                                                          \
    PART(ROW, charts, plot)                                                                                            \
    PART(ROW, charts, spectrogram)                                                                                     \
    PART(ROW, charts, spectrum)                                                                                        \
    PART(ROW, charts, timeline)                                                                                        \
    PART(ROW, charts, waveform)                                                                                        \
    PART(ROW, panels, code)                                                                                            \
    PART(ROW, panels, columns)                                                                                         \
    PART(ROW, panels, controls)                                                                                        \
    PART(ROW, panels, measurements)                                                                                    \
    PART(ROW, panels, notices)                                                                                         \
    PART(ROW, panels, panel)                                                                                           \
    PART(ROW, panels, peaks)                                                                                           \
    PART(ROW, panels, player)                                                                                          \
    PART(ROW, panels, progress)                                                                                        \
    PART(ROW, panels, snippets)                                                                                        \
    PART(ROW, panels, summary)                                                                                         \
    PART(ROW, panels, wording)                                                                                         \
    PART(ROW, sources, audible)                                                                                        \
    PART(ROW, sources, capture)                                                                                        \
    PART(ROW, sources, examples)                                                                                       \
    PART(ROW, sources, link)                                                                                           \
    PART(ROW, sources, microphone)                                                                                     \
    PART(ROW, sources, sound)                                                                                          \
    PART(ROW, sources, sources)
#else
#define PAGE_FILES(ROW)
#endif

/* The assembler reads each file, and then the copy that make has compressed, so the build needs no converter. */
#define EMBED(symbol, path, content_type, file)                                                                        \
    __asm__(".pushsection .rodata\n"                                                                                   \
            ".globl asset_" #symbol ", asset_" #symbol "_gzip, asset_" #symbol "_end\n"                                \
            "asset_" #symbol ": .incbin \"" file "\"\n"                                                                \
            "asset_" #symbol "_gzip: .incbin \"" FFTD_GZIP_FOLDER "/" file ".gz\"\n"                                   \
            "asset_" #symbol "_end: .byte 0\n"                                                                         \
            ".popsection");                                                                                            \
    extern const char asset_##symbol[], asset_##symbol##_gzip[], asset_##symbol##_end[];

API_FILES(EMBED)
PAGE_FILES(EMBED)

#define DESCRIBE(symbol, path, content_type, file) {path, content_type, asset_##symbol, 0, asset_##symbol##_gzip, 0},
#define END_OF(symbol, path, content_type, file) asset_##symbol##_end,

static struct asset assets[] = {API_FILES(DESCRIBE) PAGE_FILES(DESCRIBE)};
static const char *const asset_ends[] = {API_FILES(END_OF) PAGE_FILES(END_OF)};

/* The distance between two symbols is no constant expression. */
__attribute__((constructor)) static void measure_assets(void)
{
    for (size_t i = 0; i < COUNT_OF(assets); i++) {
        assets[i].size_bytes = (uintptr_t)assets[i].gzipped - (uintptr_t)assets[i].bytes;
        assets[i].gzipped_bytes = (uintptr_t)asset_ends[i] - (uintptr_t)assets[i].gzipped;
    }
}

const struct asset *asset_find(const char *path)
{
    for (size_t i = 0; i < COUNT_OF(assets); i++)
        if (strcmp(assets[i].path, path) == 0)
            return &assets[i];
    return NULL;
}
