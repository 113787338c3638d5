#include "api/decode/workbook/archive.h"

#include "api/decode/bytes.h"
#include "core/base/common.h"

#include <ctype.h>
#include <minizip/unzip.h>
#include <stdarg.h>
#include <stdio.h>

#define MAX_FILES 16384
#define PATH_BYTES 256
#define IS_ENCRYPTED 1

static void *file_open(void *archive, const void *name, int mode)
{
    (void)name, (void)mode;
    return archive;
}

static uLong file_read(void *context, void *file, void *to, uLong bytes)
{
    (void)context;
    struct archive *archive = file;
    struct span rest = bytes_after(archive->bytes, archive->offset);
    bytes = min_size(bytes, rest.bytes);
    memcpy(to, rest.start, bytes);
    archive->offset += bytes;
    return bytes;
}

static ZPOS64_T file_tell(void *context, void *file)
{
    (void)context;
    return ((struct archive *)file)->offset;
}

static long file_seek(void *context, void *file, ZPOS64_T offset, int origin)
{
    (void)context;
    struct archive *archive = file;
    size_t base = origin == ZLIB_FILEFUNC_SEEK_SET   ? 0
                  : origin == ZLIB_FILEFUNC_SEEK_CUR ? archive->offset
                                                     : archive->bytes.bytes;
    if (offset > archive->bytes.bytes - base)
        return -1;
    archive->offset = base + offset;
    return 0;
}

static int file_succeed(void *context, void *file)
{
    (void)context, (void)file;
    return 0;
}

static void give_back(void *archive)
{
    unzClose(((struct archive *)archive)->zip);
}

bool archive_refuse(const struct archive *archive, const char *format, ...)
{
    char fault[300];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    return call_fail(archive->call, PROBLEM_BAD_TABLE,
                     "The workbook or zip archive is damaged (%s). Check that it is whole, and sent with curl's "
                     "--data-binary rather than -d; or save the sheet as CSV.",
                     fault);
}

/* Paths in a workbook are the same in any case, and some writers on Windows use its slashes. */
struct key {
    char text[PATH_BYTES];
};

static struct key key_of(const char *path)
{
    struct key key = {""};
    for (size_t i = 0; path[i] && i + 1 < sizeof key.text; i++)
        key.text[i] = (char)(path[i] == '\\' ? '/' : tolower((unsigned char)path[i]));
    return key;
}

static bool list_files(struct archive *archive)
{
    int status = unzGoToFirstFile(archive->zip);
    for (size_t count = 0; status == UNZ_OK; status = unzGoToNextFile(archive->zip)) {
        char path[PATH_BYTES] = "";
        if (++count > MAX_FILES)
            return archive_refuse(archive, "it lists more than %d files", MAX_FILES);
        unzGetCurrentFileInfo64(archive->zip, NULL, path, sizeof path - 1, NULL, 0, NULL, 0);
        json_object_set_new_nocheck(archive->places, key_of(path).text,
                                    json_integer((json_int_t)unzGetOffset64(archive->zip)));
    }
    return status == UNZ_END_OF_LIST_OF_FILE || archive_refuse(archive, "its list of files cannot be read");
}

struct archive *archive_open(struct call *call, struct span bytes)
{
    struct archive *archive = arena_alloc(call->arena, 1, sizeof *archive);
    if (!archive)
        return NULL;
    *archive = (struct archive){call, bytes, .places = json_object()};
    zlib_filefunc64_def io = {.zopen64_file = file_open,
                              .zread_file = file_read,
                              .ztell64_file = file_tell,
                              .zseek64_file = file_seek,
                              .zclose_file = file_succeed,
                              .zerror_file = file_succeed,
                              .opaque = archive};
    if (!(archive->zip = unzOpen2_64("", &io))) {
        archive_refuse(archive, "it has no list of files at its end");
        return NULL;
    }
    return arena_borrow(call->arena, archive, 0, give_back) && list_files(archive) ? archive : NULL;
}

bool archive_has(const struct archive *archive, const char *path)
{
    return json_object_get(archive->places, key_of(path).text);
}

static bool check_size(const struct archive *archive, double bytes)
{
    struct call *call = archive->call;
    size_t limit = call->settings->max_body_bytes;
    if (bytes <= (double)limit)
        return true;
    call->problem.limit = limit;
    return call_fail(
        call, PROBLEM_TOO_LARGE,
        "The workbook inflates to at least %.0f bytes, and the limit is %zu (--max-body). Save the sheet as "
        "CSV, which is several times smaller, or raise the limit.",
        bytes, limit);
}

/* minizip gives no more of a file than the directory states. */
bool archive_start_file(struct archive *archive, const char *path)
{
    const json_t *place = json_object_get(archive->places, key_of(path).text);
    unz_file_info64 info;
    unzCloseCurrentFile(archive->zip);
    if (!place)
        return archive_refuse(archive, "%.100s is missing", path);
    if (unzSetOffset64(archive->zip, (ZPOS64_T)json_integer_value(place)) != UNZ_OK ||
        unzGetCurrentFileInfo64(archive->zip, &info, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK)
        return archive_refuse(archive, "%.100s cannot be found", path);
    if (info.flag & IS_ENCRYPTED || (info.compression_method != 0 && info.compression_method != Z_DEFLATED))
        return archive_refuse(archive, "%.100s has a password, or is packed in an unusual way", path);
    return check_size(archive, (double)archive->inflated_bytes + (double)info.uncompressed_size) &&
           (unzOpenCurrentFile(archive->zip) == UNZ_OK || archive_refuse(archive, "%.100s cannot be opened", path));
}

bool archive_read(struct archive *archive, void *to, size_t capacity, size_t *bytes)
{
    int count = unzReadCurrentFile(archive->zip, to, (unsigned)capacity);
    if (count < 0)
        return archive_refuse(archive, "one of its files cannot be inflated");
    if (count == 0 && (!unzeof(archive->zip) || unzCloseCurrentFile(archive->zip) != UNZ_OK))
        return archive_refuse(archive, "one of its files has the wrong size or checksum");
    *bytes = (size_t)count;
    archive->inflated_bytes += *bytes;
    return true;
}
