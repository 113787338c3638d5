#include "api/decode/unsupported.h"

#include "api/decode/array/number_type.h"
#include "api/decode/bytes.h"
#include "core/base/common.h"

#define SNIFFED_BYTES KIB
#define TO_WAV "Convert it: ffmpeg -i FILE sound.wav"
#define EDF_TO_CSV                                                                                                     \
    "Convert it to CSV in Python: mne.io.read_raw(FILE).to_data_frame().to_csv('signals.csv', index=False)"
#define MAT_TO_CSV "Save the variable as CSV with writematrix, or load it in Python and write it with numpy.save"

/* Its version is "0", which a table could start with. The start's date and time, dd.mm.yyhh.mm.ss, settle it. */
static bool has_edf_start_time(struct span file)
{
    const size_t offset = 168;
    const char *pattern = "00.00.0000.00.00";
    for (size_t i = 0; pattern[i]; i++)
        if (is_digit(pattern[i]) != is_digit((char)bytes_at(file, offset + i)))
            return false;
    return !memchr(file.start, '\n', offset);
}

/* The footer repeats the signature, which a column's name could start with. */
static bool has_parquet_mark(struct span file)
{
    return bytes_at(file, 4) == 0x15 || (file.bytes > 8 && bytes_match(file, file.bytes - 4, "PAR1"));
}

/* A table has no zero there. */
static bool has_tar_name_end(struct span file)
{
    return bytes_at(file, 99) == 0;
}

/* clang-format off */
static const struct unsupported_file {
    size_t offset;
    const char *magic, *name, *advice;
    bool (*confirm)(struct span file); /* or NULL, if the magic is enough */
} unsupported_files[] = {
    {0, "\xD0\xCF\x11\xE0", "an Excel .xls workbook, or one with a password",
        .advice = "Save it as .xlsx with no password, or as CSV"},
    {0, "\x28\xB5\x2F\xFD", "compressed with Zstandard", .advice = "Unpack it first, or use gzip"},
    {0, "\xFD" "7zXZ", "compressed with xz", .advice = "Unpack it first, or use gzip"},
    {4, "1AY&SY", "compressed with bzip2", .advice = "Unpack it first, or use gzip"},
    {0, "7z\xBC\xAF", "a 7-Zip archive", .advice = "Unpack it, and send one of its files"},
    {257, "ustar", "a tar archive", "Unpack it, and send one of its files", has_tar_name_end},
    {0, "0       ", "an EDF recording", EDF_TO_CSV, has_edf_start_time},
    {0, "\xFF" "BIOSEMI", "a BDF recording, the 24-bit kind of EDF", .advice = EDF_TO_CSV},
    {0, "MATLAB 5.0 MAT", "a MATLAB .mat file", .advice = MAT_TO_CSV},
    {0, "MATLAB 7.3 MAT", "a MATLAB .mat file", .advice = MAT_TO_CSV},
    {0, "\x89HDF", "an HDF5 file", .advice = "Export the data set as CSV, or write it with numpy.save"},
    {0, "PAR1", "a Parquet file",
        "Convert it to CSV in Python: pandas.read_parquet(FILE).to_csv('table.csv')", has_parquet_mark},
    {0, "SQLite format 3", "an SQLite database", .advice = "Export a table: sqlite3 -csv -header FILE 'SELECT ...'"},
    {0, "%PDF-", "a PDF", .advice = "Send the data as CSV"},
    {0, "\x89PNG", "a picture", .advice = "Send the data as CSV"},
    {4, "ftyp", "MP4 or M4A", .advice = TO_WAV},
    {0, "\x1A\x45\xDF\xA3", "WebM or Matroska", .advice = TO_WAV},
    {0, "<?xml", "XML", .advice = "Send the data as CSV or JSON"},
    {0, "<!DOCTYPE", "a web page", .advice = "Check the address that it was fetched from"},
    {0, "<!doctype", "a web page", .advice = "Check the address that it was fetched from"},
    {0, "<html", "a web page", .advice = "Check the address that it was fetched from"},
};
/* clang-format on */

static const struct unsupported_file *identify(struct span file)
{
    for (const struct unsupported_file *kind = unsupported_files;
         kind < unsupported_files + COUNT_OF(unsupported_files); kind++)
        if (bytes_at(file, kind->offset) == (unsigned char)*kind->magic &&
            bytes_match(file, kind->offset, kind->magic) && (!kind->confirm || kind->confirm(file)))
            return kind;
    return NULL;
}

bool unsupported_probe(const struct call *call, const struct source *bytes)
{
    (void)call;
    return identify(bytes_of(bytes));
}

bool unsupported_refuse(struct table *table)
{
    const struct unsupported_file *file = identify(bytes_of(&table->source));
    return file && call_fail(table->call, PROBLEM_UNSUPPORTED_FORMAT, "The body is %s, which is not read here. %s.",
                             file->name, file->advice);
}

/* Measurements are seldom beyond 1e-12 to 1e12, while other bytes, taken as floats, mostly are. */
static bool looks_like_floats(struct span bytes, enum number_kind kind)
{
    struct number_type type = {.kind = kind};
    double values[SNIFFED_BYTES / sizeof(float)];
    size_t item_bytes = number_type_bytes(type), count = min_size(bytes.bytes / item_bytes, COUNT_OF(values));
    size_t plausible_count = 0, zero_count = 0;
    number_type_convert(type, bytes.start, item_bytes, values, count);
    for (size_t i = 0; i < count; i++) {
        zero_count += values[i] == 0;
        plausible_count += fabs(values[i]) > 1e-12 && fabs(values[i]) < 1e12;
    }
    bool are_nearly_all = 10 * plausible_count >= 9 * (count - zero_count);
    return bytes.bytes % item_bytes == 0 && plausible_count > 0 && are_nearly_all;
}

/* The type is not offered as `try`: doubles that are whole numbers pass for floats too, and a wrong one gives a wrong
 * spectrum that nothing shows. */
bool unsupported_refuse_binary(struct table *table)
{
    struct span file = bytes_of(&table->file);
    bool is_f64 = looks_like_floats(file, NUMBER_F64), is_f32 = looks_like_floats(file, NUMBER_F32);
    call_blame_option(table->call, OPTION_DTYPE);
    return call_fail(
        table->call, PROBLEM_UNSUPPORTED_FORMAT,
        "The body is not JSON, a table, a workbook, a .npy file, or WAV, AIFF, FLAC, Ogg or MP3 audio. For "
        "raw samples, say dtype: f64, f32, i32, i16, i8, u8 or one of NumPy's names.%s",
        is_f64 && is_f32 ? " These look like dtype=f32 or dtype=f64."
        : is_f64         ? " These look like dtype=f64."
        : is_f32         ? " These look like dtype=f32."
                         : " Other audio can be converted: ffmpeg -i FILE sound.wav.");
}

/* samples=1&samples=0&fs=8. Encoding leaves no blank, comma or line break. */
bool unsupported_probe_fields(const struct call *call, const struct source *text)
{
    (void)call;
    return source_has_type(text, "application/x-www-form-urlencoded") && is_letter(*text->start) &&
           text->start[strcspn(text->start, "=,;\t\r\n ")] == '=' && !strpbrk(text->start, "\t\r\n ");
}

bool unsupported_refuse_fields(struct table *table)
{
    return call_fail(table->call, PROBLEM_BAD_TABLE,
                     "The body, `%.*s`, is form-encoded fields, as Python's requests sends for data={...}. Send JSON "
                     "instead: requests.post(url, json={\"samples\": [1, 0, -1, 0]}).",
                     SPAN_ARGUMENTS(bytes_of(&table->source)));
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
