#include "api/routes/transform/batch.h"

#include <math.h>
#include <string.h>

/* In the order in which a reply has them. */
enum part {
    PART_RE,
    PART_IM,
    PART_MAGNITUDE,
    PART_PHASE,
    PART_COUNT /* also "no part" */
};

static const char *const part_names[PART_COUNT] = {"re", "im", "magnitude", "phase"};

/* Neighbouring channels whose names have one stem. */
struct whole {
    const char *name;
    size_t stem_bytes;
    const double *parts[PART_COUNT];
};

static enum part part_of(const char *name, size_t *stem_bytes)
{
    size_t bytes = strlen(name);
    enum part part = 0;
    for (; part < PART_COUNT; part++) {
        size_t suffix_bytes = strlen(part_names[part]) + 1;
        *stem_bytes = bytes - suffix_bytes;
        if (bytes > suffix_bytes && strchr("._", name[*stem_bytes]) &&
            strcmp(name + *stem_bytes + 1, part_names[part]) == 0)
            break;
    }
    return part;
}

/* Takes the channels from `*next` that share its stem. False unless they hold a pair. */
static bool take_whole(const struct signal *signal, size_t *next, struct whole *whole)
{
    *whole = (struct whole){.name = signal->channels[*next].name};
    part_of(whole->name, &whole->stem_bytes);
    for (; *next < signal->channel_count; ++*next) {
        const struct channel *channel = &signal->channels[*next];
        size_t stem_bytes;
        enum part part = part_of(channel->name, &stem_bytes);
        if (part == PART_COUNT || stem_bytes != whole->stem_bytes ||
            memcmp(channel->name, whole->name, stem_bytes) != 0)
            break;
        whole->parts[part] = channel->re;
    }
    return (whole->parts[PART_RE] && whole->parts[PART_IM]) ||
           (whole->parts[PART_MAGNITUDE] && whole->parts[PART_PHASE]);
}

static bool make_channel(struct call *call, const struct whole *whole, size_t count, struct channel *channel)
{
    *channel = (struct channel){.name = arena_copy_text(call->arena, whole->name, whole->stem_bytes),
                                .re = whole->parts[PART_RE],
                                .im = whole->parts[PART_IM]};
    if (channel->re && channel->im)
        return channel->name != NULL;
    double *re = arena_alloc(call->arena, count, sizeof *re);
    double *im = arena_alloc(call->arena, count, sizeof *im);
    for (size_t i = 0; re && im && i < count; i++) {
        double magnitude = whole->parts[PART_MAGNITUDE][i];
        double phase_rad = whole->parts[PART_PHASE][i];
        re[i] = magnitude * cos(phase_rad);
        im[i] = fabs(phase_rad) == M_PI ? 0 : magnitude * sin(phase_rad);
    }
    channel->re = re;
    channel->im = im;
    return channel->name && re && im;
}

static bool has_pair(const struct signal *signal)
{
    struct whole whole;
    for (size_t first = 0; first < signal->channel_count; first++) {
        size_t next = first;
        if (take_whole(signal, &next, &whole))
            return true;
    }
    return false;
}

bool batch_join_parts(struct call *call, const struct signal *signal, struct signal *joined)
{
    *joined = *signal;
    if (!call->options.batch || !has_pair(signal))
        return true;
    struct channel *channels = arena_alloc(call->arena, signal->channel_count, sizeof *channels);
    if (!channels)
        return false;
    size_t count = 0;
    for (size_t next = 0; next < signal->channel_count; count++) {
        struct whole whole;
        if (!take_whole(signal, &next, &whole)) {
            call_warn(
                call, "parts_not_joined",
                "\"%.60s\" is not one of a pair such as x_re and x_im, side by side, so every column was taken as "
                "a real channel. To join them, send only pairs, or pick those with channel.",
                whole.name);
            return true;
        }
        if (!make_channel(call, &whole, signal->length, &channels[count]))
            return false;
    }
    joined->channels = channels;
    joined->channel_count = count;
    return true;
}
