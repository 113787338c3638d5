#include "api/readings/suspicions.h"

#include "api/advice.h"
#include "api/options/names.h"
#include "api/readings/items.h"
#include "api/readings/mend.h"
#include "core/base/common.h"
#include "core/diagnosis/readings.h"

#include <math.h>
#include <string.h>

#define RADIAN_TURN "6.283185307179586"

/* One option's worth of findings. */
struct finding {
    struct buffer items;
    const char *first_name; /* of a channel; NULL while there is no finding */
    size_t channel_count;
};

struct survey {
    struct call *call;
    struct recording *recording;
    struct finding marks, counters, angles;
    double first_mark;
    size_t first_mark_count;
};

static void note(struct survey *survey, struct finding *finding, size_t channel, const char *value)
{
    items_add(&finding->items, survey->recording, channel, value);
    finding->first_name = finding->first_name ? finding->first_name : survey->recording->channels[channel].name;
    finding->channel_count++;
}

static bool mentions(const struct recorded_channel *channel, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcasestr(channel->name, words[i]) || (channel->unit && strcasestr(channel->unit, words[i])))
            return true;
    return false;
}

/* A rise alone may be a trend, as in "co2". It is a counter in "http_requests_total" or "Meter (kWh)". */
static bool is_counter(const struct recorded_channel *channel, const struct readings *readings)
{
    static const char *const words[] = {"total", "count",  "_sum",  "cumul",   "accum",  "kwh",
                                        "meter", "energy", "bytes", "packets", "octets", "pulses"};
    enum counter_evidence evidence = readings_find_counter(readings);
    return evidence == COUNTER_RESETS || (evidence == COUNTER_RISES && mentions(channel, words, COUNT_OF(words)));
}

/* Many signals happen to span about 6, so radians need a name such as "phase", or to fill the turn closely. */
static const char *turn_of(const struct recorded_channel *channel, const struct readings *readings)
{
    static const char *const words[] = {"phase", "angle", "rad", "yaw", "roll", "pitch", "heading", "azimuth", "theta"};
    if (readings_wrap_at(readings, 360))
        return "360";
    bool fills_turn = readings->max - readings->min > 0.99 * 2 * M_PI;
    bool may_be_radians = fills_turn || mentions(channel, words, COUNT_OF(words));
    return may_be_radians && readings_wrap_at(readings, 2 * M_PI) ? RADIAN_TURN : NULL;
}

static struct readings readings_in(const struct call *call, const struct recorded_channel *channel)
{
    return readings_of(call->settings->level, channel->values, channel->count, channel->missing_count > 0,
                       channel->clock ? channel->clock->times : NULL);
}

static bool examine(struct survey *survey, size_t index)
{
    struct call *call = survey->call;
    struct recorded_channel *channel = &survey->recording->channels[index];
    struct readings readings = readings_in(call, channel);
    bool wants_no_marks = call->options.missing.count == 1 && option_same_spelling(call->options.missing.text, "none");
    struct marks marks = wants_no_marks ? (struct marks){.count = 0} : readings_find_marks(&readings);

    /* The other two are sought without the marks, so that one round of advice covers all three. */
    struct recorded_channel unmarked = *channel;
    bool drops_marks = advice_may_choose(call, OPTION_MISSING);
    unmarked.is_borrowed |= !drops_marks;
    for (size_t i = 0; i < marks.count; i++) {
        if (!survey->marks.first_name) {
            survey->first_mark = marks.values[i];
            survey->first_mark_count = marks.reading_count;
        }
        note(survey, &survey->marks, index, advice_number(marks.values[i]).text);
        if (!mend_drop_mark(call, &unmarked, marks.values[i]))
            return false;
    }
    if (marks.count > 0)
        readings = readings_in(call, &unmarked);

    const char *turn = turn_of(channel, &readings);
    if (turn)
        note(survey, &survey->angles, index, turn);
    else if (is_counter(channel, &readings))
        note(survey, &survey->counters, index, NULL);

    if (drops_marks)
        *channel = unmarked;
    else if (unmarked.values != channel->values)
        arena_free(call->arena, unmarked.values);
    return true;
}

static const char *others_too(const struct finding *finding)
{
    return finding->channel_count > 1 ? " It is not the only one." : "";
}

static void offer(struct survey *survey)
{
    struct call *call = survey->call;
    const char *marks = survey->marks.first_name ? buffer_finish(&survey->marks.items) : NULL;
    if (marks)
        advice_offer_longer(call, "missing_marks", (struct option_setting){OPTION_MISSING, marks},
                            "\"%.60s\" has the value %.10g, far from all its readings, which looks like a mark for no "
                            "reading (%zu in all).%s",
                            survey->marks.first_name, survey->first_mark, survey->first_mark_count,
                            others_too(&survey->marks));

    const char *counters = survey->counters.first_name ? buffer_finish(&survey->counters.items) : NULL;
    bool are_all_counters = survey->counters.channel_count == survey->recording->channel_count;
    if (counters)
        advice_offer(call, "running_total", ADVICE({OPTION_COUNTER, are_all_counters ? "true" : counters}),
                     "\"%.60s\" only ever rises or resets, as a counter does, so its cycles are in its rate.%s",
                     survey->counters.first_name, others_too(&survey->counters));

    const char *angles = survey->angles.first_name ? buffer_finish(&survey->angles.items) : NULL;
    if (angles)
        advice_offer(call, "wrapped_angle", ADVICE({OPTION_UNWRAP, angles}),
                     "\"%.60s\" jumps by a full turn, as an angle does, and the jumps would pass for a tone.%s",
                     survey->angles.first_name, others_too(&survey->angles));
}

bool suspicions_advise(struct call *call, struct recording *recording)
{
    bool is_sound = read_note_is_audio(&recording->read);
    if (!option_applies(OPTION_AUTO, call->request->route) || is_sound || recording->pairing != PAIRING_NONE)
        return true;
    struct finding none = {.items = {.arena = call->arena}};
    struct survey survey = {call, recording, none, none, none, 0, 0};
    if (call->options.missing.count > 0)
        buffer_add_text(&survey.marks.items, call->options.missing.text);
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].missing_count < recording->channels[i].count && !examine(&survey, i))
            return false;
    offer(&survey);
    return true;
}
