#include "api/decode/json/stated.h"

#include "api/advice.h"
#include "api/decode/json/census.h"
#include "api/decode/json/pointer.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/stated_rate.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#define MAX_NOTE_DEPTH 3  /* "variable": {"unit": {"unitCode": "ft3/s"}} */
#define MAX_NOTES 512     /* in one object: each may cost a pass over the columns */
#define MAX_UNIT_BYTES 32 /* anything longer is a description */
#define UNIT_KEYS "unit|units|uom|unit_of_measurement|unitcode|unit_code"
#define NO_READING_KEYS                                                                                                \
    "nodata|no_data|nodatavalue|no_data_value|nodata_value|fill_value|fillvalue|_fillvalue|missing_value"

/* The columns that an object's notes are about. */
struct subject {
    struct node *object;
    struct table *table;
    size_t first;
    struct column *only_channel; /* or NULL */
    bool is_timed;
    bool has_no_reading_mark;
    size_t note_count;
};

bool stated_refuse_rates(const struct node *object, double earlier_hz, double rate_hz)
{
    struct call *call = node_call(object);
    struct pointer pointer = pointer_to(object);
    call_fail_option(call, OPTION_SAMPLE_RATE,
                     "The body states two rates, %g Hz and %g Hz. Keep one, or read one series at a time: json_path=%s "
                     "picks that of %g Hz.",
                     earlier_hz, rate_hz, pointer.text, rate_hz);
    return object->parent && advice_add_to_problem(call, ADVICE({OPTION_JSON_PATH, pointer.text}));
}

static bool is_within(const struct node *node, const struct node *ancestor)
{
    while (node && node != ancestor)
        node = node->parent;
    return node;
}

static bool take_rate(struct subject *subject, struct node *note)
{
    struct table *table = subject->table;
    struct document *document = node_document(note);
    if (subject->is_timed || option_given(&table->call->options, OPTION_SAMPLE_RATE) || table->wants.bins ||
        is_within(document->rate_holder, subject->object))
        return true;
    double rate_hz = stated_rate_hz(note);
    if (rate_hz == 0)
        return true;
    if (document->rate_holder && rate_hz != table->header_rate_hz)
        return stated_refuse_rates(subject->object, table->header_rate_hz, rate_hz);
    note->is_taken = true;
    document->rate_holder = subject->object;
    table->header_rate_hz = rate_hz;
    bool has_plain_key = note->key.start > table->source.start && note->key.start < note->written.start;
    table->rate_statement = has_plain_key ? span_between(note->key.start - 1, span_end(note->written)) : note->written;
    return true;
}

static bool set_unit(struct column *column, struct node *note)
{
    struct span text = note->text;
    enum time_unit unit;
    /* A column's unit of time would also be taken as a sign that it is time. */
    bool would_mislead = time_unit_read(text, &unit) && column->role != ROLE_SAMPLES && !census_is_time_column(column);
    if (column->unit || !text.bytes || text.bytes > MAX_UNIT_BYTES || would_mislead)
        return true;
    return (column->unit = text_name(column->table->call->arena, text));
}

/* "unit": "Wh", which is only clear if there is one channel. */
static bool take_unit(struct subject *subject, struct node *note)
{
    struct column *channel = subject->only_channel;
    if (!node_is_called(note, UNIT_KEYS) || !channel || channel->unit)
        return true;
    if (!set_unit(channel, note))
        return false;
    note->is_taken = channel->unit;
    if (note->is_taken && note->parent == subject->object)
        call_warn(subject->table->call, "ignored_key", "\"%.*s\" only names the unit: the samples were not converted.",
                  SPAN_ARGUMENTS(note->key));
    return true;
}

/* "hourly_units": {"temperature": "°C", …} */
static bool take_unit_by_name(struct subject *subject, struct node *note)
{
    struct span holder = note->parent->key, ending = span_of("units");
    if (holder.bytes < ending.bytes ||
        !span_among((struct span){span_end(holder) - ending.bytes, ending.bytes}, "units"))
        return true;
    for (size_t i = subject->first; i < subject->table->column_count; i++) {
        struct column *column = subject->table->columns[i];
        if (column->name && span_equals(span_of(column->name), note->key) && !set_unit(column, note))
            return false;
    }
    return true;
}

/* "noDataValue": -999999 */
static bool take_no_reading_mark(struct subject *subject, struct node *note)
{
    if (subject->has_no_reading_mark || !node_is_called(note, NO_READING_KEYS))
        return true;
    struct cell mark = scalar_of_node(note);
    if (mark.kind != CELL_NUMBER || mark.value == 0) /* zero is what was put in for a gap, but is a reading too */
        return true;
    subject->has_no_reading_mark = true;
    for (size_t i = subject->first; i < subject->table->column_count; i++) {
        struct column *column = subject->table->columns[i];
        for (size_t row = 0, count = census_is_channel(column) ? column->count : 0; row < count; row++)
            if (column->values[row] == mark.value) {
                column->values[row] = NAN;
                column->hole_count++;
                note->is_taken = true;
            }
    }
    return true;
}

/* Takes an object's own scalars before those of the objects in it, which are further from the samples. */
static bool take_notes(struct subject *subject, struct node *holder, unsigned depth)
{
    static bool (*const takers[])(struct subject *, struct node *) = {take_rate, take_unit, take_unit_by_name,
                                                                      take_no_reading_mark};
    for (struct node *note = holder->first; note && subject->note_count < MAX_NOTES; note = note->next) {
        bool is_note = note->form == FORM_SCALAR && !note->is_taken;
        subject->note_count += is_note;
        for (size_t i = 0; is_note && i < COUNT_OF(takers) && !note->is_taken; i++)
            if (!takers[i](subject, note))
                return false;
    }
    for (struct node *inner = holder->first; inner && depth < MAX_NOTE_DEPTH; inner = inner->next) {
        /* An object with long data speaks of that, and one with a time is a reading itself. */
        const struct node *data = inner->form == FORM_OBJECT && !inner->is_taken ? census_of(inner)->data : NULL;
        if (inner->form != FORM_OBJECT || inner->is_taken || (data && (census_is_long(data) || census_is_timed(data))))
            continue;
        if (!take_notes(subject, inner, depth + 1))
            return false;
    }
    return true;
}

bool stated_take(struct node *object, size_t first)
{
    struct node *untaken = object->first;
    while (untaken && untaken->is_taken)
        untaken = untaken->next;
    if (!untaken)
        return true;
    struct subject subject = {.object = object, .table = node_table(object), .first = first};
    size_t channel_count = 0;
    for (size_t i = first; i < subject.table->column_count; i++) {
        struct column *column = subject.table->columns[i];
        subject.is_timed |= census_is_time_column(column);
        if (census_is_channel(column))
            subject.only_channel = channel_count++ ? NULL : column;
    }
    return channel_count == 0 || take_notes(&subject, object, 1);
}
