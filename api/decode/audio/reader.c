#include "api/decode/audio/reader.h"

#include "api/signal/sample_source.h"
#include "core/base/common.h"

/* Opening a part can take a millisecond, however short it is. */
#define MAX_PARTS 1024

static void close_part(struct audio_reader *reader)
{
    if (reader->codec.handle)
        reader->library->close(&reader->codec);
    reader->codec.handle = NULL;
}

/* The arena runs its loans before it frees its blocks. */
static void give_back(void *reader)
{
    close_part(reader);
}

/* libsndfile 1.2 cannot read FLAC where it lies in Ogg. */
static bool take_flac_out_of_ogg(struct audio_reader *reader, struct audio_part *part)
{
    size_t bytes = part->container == CONTAINER_OGG ? ogg_extract_flac(part->bytes, NULL) : 0;
    if (!bytes)
        return true;
    arena_free(reader->call->arena, reader->plain_flac);
    if (!(reader->plain_flac = arena_alloc(reader->call->arena, bytes, 1)))
        return false;
    part->stream = (struct span){reader->plain_flac, ogg_extract_flac(part->bytes, reader->plain_flac)};
    part->container = CONTAINER_FLAC;
    return container_of(part->stream) == CONTAINER_FLAC || codec_fail(&reader->codec, "its headers are damaged");
}

static bool open_codec(struct audio_reader *reader, struct audio_part part)
{
    close_part(reader);
    reader->codec = (struct codec){.part = part};
    reader->library = part.container == CONTAINER_MP3 ? &codec_mpg123 : &codec_sndfile;
    return reader->library->open(&reader->codec);
}

static bool open_part(struct audio_reader *reader, struct span rest)
{
    struct audio_part part = container_first_part(rest);
    if (!part.stream.start)
        part.stream = part.bytes;
    reader->part_start = reader->position;
    reader->part_count++;
    reader->faults.is_damaged |= part.is_damaged;
    reader->faults.is_overlong |= part.is_overlong;
    return take_flac_out_of_ogg(reader, &part) && open_codec(reader, part);
}

static bool rewind_file(struct audio_reader *reader)
{
    reader->position = reader->part_count = 0;
    reader->has_ended = false;
    return open_part(reader, reader->file) ||
           call_fail(reader->call, PROBLEM_BAD_AUDIO,
                     "The audio file cannot be read (%s). Check that it is whole, and sent with curl's --data-binary "
                     "rather than -d; or convert it: ffmpeg -i FILE sound.wav.",
                     reader->codec.fault);
}

/* Call at the end of a part. False at the end of what can be used. */
static bool next_part(struct audio_reader *reader)
{
    const struct codec *codec = &reader->codec;
    struct audio_faults *faults = &reader->faults;
    struct span rest = span_between(span_end(codec->part.bytes), span_end(reader->file));
    reader->has_ended = true;
    if (!rest.bytes)
        return false;
    if (reader->part_count == MAX_PARTS)
        faults->has_too_many_parts = true;
    else if (container_of(rest) == CONTAINER_NONE || !open_part(reader, rest))
        faults->is_damaged = true;
    else if (codec->channel_count != reader->channel_count || codec->rate_hz != reader->rate_hz)
        faults->has_unlike_part = true;
    else
        reader->has_ended = false;
    return !reader->has_ended;
}

struct audio_reader *audio_reader_open(struct call *call, struct span file)
{
    struct audio_reader *reader = arena_alloc(call->arena, 1, sizeof *reader);
    if (!reader)
        return NULL;
    *reader = (struct audio_reader){.call = call, .file = file};
    if (!arena_borrow(call->arena, reader, 0, give_back) || !rewind_file(reader))
        return NULL;
    reader->channel_count = reader->codec.channel_count;
    reader->rate_hz = reader->codec.rate_hz;
    return reader;
}

/* None at the end of the part. */
static size_t read_in_part(struct audio_reader *reader, double *frames, size_t count)
{
    const struct codec *codec = &reader->codec;
    size_t given = reader->library->read(&reader->codec, frames, count);
    reader->position += given;
    bool ends_early = !given && codec->stated_length != CODEC_UNKNOWN_LENGTH &&
                      reader->position - reader->part_start < codec->stated_length;
    reader->faults.is_damaged |= codec->has_error || ends_early;
    return given;
}

size_t audio_reader_read(struct audio_reader *reader, double *frames, size_t count)
{
    size_t done = 0;
    while (done < count && !reader->has_ended) {
        size_t given = read_in_part(reader, frames + done * reader->channel_count, count - done);
        if (!given)
            next_part(reader);
        done += given;
    }
    return done;
}

/* Decodes and discards, up to `frame` or the end of the part. */
static void pass_in_part(struct audio_reader *reader, size_t frame)
{
    double block[SOURCE_READ_SAMPLES];
    size_t block_frames = SOURCE_READ_SAMPLES / reader->channel_count;
    while (reader->position < frame && read_in_part(reader, block, min_size(block_frames, frame - reader->position)))
        continue;
}

bool audio_reader_seek(struct audio_reader *reader, size_t frame)
{
    if (frame < reader->position && !rewind_file(reader))
        return false;
    while (reader->position < frame && !reader->has_ended) {
        if (reader->library->jump(&reader->codec, frame - reader->part_start))
            reader->position = frame;
        pass_in_part(reader, frame);
        if (reader->position < frame)
            next_part(reader);
    }
    return true;
}

size_t audio_reader_promised_length(const struct audio_reader *reader)
{
    const struct audio_part *part = &reader->codec.part;
    if (part->bytes.bytes < reader->file.bytes)
        return CODEC_UNKNOWN_LENGTH;
    return part->most_frames ? part->most_frames : reader->codec.stated_length;
}

bool audio_reader_measure(struct audio_reader *reader, size_t most, size_t *length, bool *is_exact)
{
    *is_exact = true;
    do {
        size_t part_length = reader->library->find_length(&reader->codec);
        if (part_length != CODEC_UNKNOWN_LENGTH) {
            reader->position += part_length;
        } else if (open_codec(reader, reader->codec.part)) {
            pass_in_part(reader, most + 1);
            *is_exact = reader->position <= most;
        }
    } while (*is_exact && next_part(reader));
    *length = reader->position;
    return rewind_file(reader);
}
