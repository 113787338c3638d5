#include "api/decode/unsupported.h"

#include "core/base/common.h"

#define SNIFFED_BYTES KIB

static const struct unsupported_file {
    size_t offset;
    const char *magic, *name, *advice;
} unsupported_files[] = {
    {0, "PK\3\4", "a zip archive, such as an Excel workbook or a NumPy .npz", "Unpack it, or save the sheet as CSV"},
    {0, "\xD0\xCF\x11\xE0", "an Excel .xls workbook", "Save the sheet as CSV"},
    {0, "\x1F\x8B\x08", "compressed with gzip", "Unpack it: gunzip -c FILE | curl --data-binary @- URL"},
    {0, "\x28\xB5\x2F\xFD", "compressed with Zstandard", "Unpack it first"},
    {0,
     "\xFD"
     "7zXZ",
     "compressed with xz", "Unpack it first"},
    {4, "1AY&SY", "compressed with bzip2", "Unpack it first"},
    {0, "\x93NUMPY", "a NumPy .npy file", "Send array.astype('<f8').tobytes() with dtype=f64"},
    {0, "MATLAB 5.0 MAT", "a MATLAB .mat file", "Save it as CSV with writematrix"},
    {0, "MATLAB 7.3 MAT", "a MATLAB .mat file", "Save it as CSV with writematrix"},
    {0, "\x89HDF", "an HDF5 file", "Export the data set as CSV"},
    {0, "PAR1\x15", "a Parquet file", "Export it as CSV"},
    {0, "%PDF-", "a PDF", "Send the data as CSV"},
    {0, "\x89PNG", "a picture", "Send the data as CSV"},
    {4, "ftyp", "MP4 or M4A", "Convert it: ffmpeg -i FILE sound.wav"},
    {0, "\x1A\x45\xDF\xA3", "WebM or Matroska", "Convert it: ffmpeg -i FILE sound.wav"},
    {0, "<?xml", "XML", "Send the data as CSV or JSON"},
    {0, "<!DOCTYPE", "a web page", "Check the address that it was fetched from"},
    {0, "<!doctype", "a web page", "Check the address that it was fetched from"},
    {0, "<html", "a web page", "Check the address that it was fetched from"},
};

static const struct unsupported_file *identify(const struct call *call, const struct source *body)
{
    for (size_t i = 0; i < COUNT_OF(unsupported_files); i++) {
        const char *at = body->start + unsupported_files[i].offset, *magic = unsupported_files[i].magic;
        /* Three bytes could be the start of raw samples. */
        bool is_telling = strlen(magic) > 3 || !option_given(&call->options, OPTION_DTYPE);
        if (*at == *magic && is_telling && strncmp(at, magic, strlen(magic)) == 0)
            return &unsupported_files[i];
    }
    return NULL;
}

bool unsupported_probe(const struct call *call, const struct source *bytes)
{
    return identify(call, bytes);
}

bool unsupported_refuse(struct table *table)
{
    const struct unsupported_file *file = identify(table->call, &table->source);
    return file && call_fail(table->call, PROBLEM_UNSUPPORTED_FORMAT, "The body is %s, which is not read here. %s.",
                             file->name, file->advice);
}

bool unsupported_refuse_binary(struct table *table)
{
    return call_fail(table->call, PROBLEM_UNSUPPORTED_FORMAT,
                     "The body is not JSON, a table of text, or WAV, AIFF, FLAC, Ogg or MP3 audio. For raw "
                     "little-endian samples, say dtype: f64, f32, i32, i16, i8 or u8.");
}

bool unsupported_probe_binary(const struct call *call, const struct source *text)
{
    (void)call;
    const char *end = text->start + min_size(source_bytes(text), SNIFFED_BYTES);
    const char *line_end = memrchr(text->start, '\n', (size_t)(end - text->start));
    for (const char *at = text->start; at < end; at++)
        if ((unsigned char)*at < ' ' && !(*at && strchr("\t\n\r\f\x1A\x1B", *at)))
            return *at || !line_end || at != line_end + 1; /* a logger may pad its file with zeros */
    return false;
}
