#include "api/decode/formats.h"

#include "api/decode/array/npy.h"
#include "api/decode/array/raw.h"
#include "api/decode/audio/audio.h"
#include "api/decode/csv/csv.h"
#include "api/decode/form.h"
#include "api/decode/gzip.h"
#include "api/decode/json/document.h"
#include "api/decode/labelled.h"
#include "api/decode/unsupported.h"
#include "api/decode/workbook/workbook.h"
#include "core/base/common.h"

static const struct input_wrapper wrappers[] = {
    {form_probe, form_unwrap},
    {gzip_probe, gzip_unwrap},
};

/* In the order in which they are tried. */
static const struct input_format formats[] = {
    {"unsupported", .probe = unsupported_probe, .read = unsupported_refuse},
    {"workbook", .probe = workbook_probe, .read = workbook_read},
    {"npy", .probe = npy_probe, .read = npy_read},
    {"raw", .probe = raw_probe, .read = raw_read},
    {"audio", .probe = audio_probe, .read = audio_read},
    {"json", .is_text = true, .probe = document_probe, .read = document_read},
    {"unsupported", .is_text = true, .probe = unsupported_probe_binary, .read = unsupported_refuse_binary},
    {"unsupported", .is_text = true, .probe = unsupported_probe_fields, .read = unsupported_refuse_fields},
    {"table", .is_text = true, .probe = labelled_probe, .read = labelled_read},
    {"table", .is_text = true, .probe = csv_probe, .read = csv_read},
};

const struct input_wrapper *formats_find_wrapper(const struct call *call, const struct source *bytes)
{
    for (size_t i = 0; i < COUNT_OF(wrappers); i++)
        if (wrappers[i].probe(call, bytes))
            return &wrappers[i];
    return NULL;
}

const struct input_format *formats_find(const struct call *call, const struct source *bytes, bool is_text)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].is_text == is_text && formats[i].probe(call, bytes))
            return &formats[i];
    return NULL;
}
