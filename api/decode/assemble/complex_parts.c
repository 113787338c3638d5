#include "api/decode/assemble/complex_parts.h"

static struct column *find_named(const struct table *table, const char *words)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (column_may_be_channel(table->columns[i]) && column_is_named(table->columns[i], words))
            return table->columns[i];
    return NULL;
}

static bool asks_for_parts(const struct table *table)
{
    const struct option_list *asked = &table->call->options.channel;
    return asked->count && !span_among(span_of(asked->text), "1|" SAMPLES_NAME);
}

bool complex_parts_select(struct table *table, struct selection *selection)
{
    struct column *first = find_named(table, REAL_NAMES), *second = find_named(table, IMAGINARY_NAMES);
    enum channel_pairing pairing = PAIRING_RECTANGULAR;
    if (!first && !second && table->wants.bins) {
        first = find_named(table, "magnitude");
        second = find_named(table, "phase");
        if (!first != !second)
            return call_fail(table->call, PROBLEM_LENGTH_MISMATCH, "Polar bins need both \"magnitude\" and \"phase\".");
        pairing = PAIRING_POLAR;
    }
    if (!first && second && second->role == ROLE_SAMPLES)
        return call_fail(table->call, PROBLEM_LENGTH_MISMATCH, "\"%s\" needs a list \"re\" beside it.", second->name);
    if (first && second && !asks_for_parts(table)) {
        selection->columns[selection->count++] = first;
        selection->columns[selection->count++] = second;
        selection->pairing = pairing;
    }
    return true;
}

static bool is_in_phase(const struct column *column)
{
    return column_is_loosely_named(column, "i") ||
           column_is_named(column, "in-phase|inphase|in phase|in_phase|i_data|i data");
}

static bool is_quadrature(const struct column *column)
{
    return column_is_loosely_named(column, "q") || column_is_named(column, "quadrature|q_data|q data");
}

/* "I (A)" and "Q (C)" are a current and a charge. */
static bool share_unit(struct table *table, const struct column *a, const struct column *b)
{
    const char *a_unit = column_unit(table, a), *b_unit = column_unit(table, b);
    return a_unit && b_unit ? strcmp(a_unit, b_unit) == 0 : a_unit == b_unit;
}

void complex_parts_pair_quadrature(struct table *table, struct selection *selection)
{
    const struct options *options = &table->call->options;
    bool is_declined = option_given(options, OPTION_COMPLEX) && !options->is_complex;
    if (selection->count != 2 || selection->pairing != PAIRING_NONE || is_declined || options->channel.count ||
        option_given(options, OPTION_BATCH))
        return;
    bool is_swapped = is_quadrature(selection->columns[0]);
    struct column *in_phase = selection->columns[is_swapped], *quadrature = selection->columns[!is_swapped];
    if (!is_in_phase(in_phase) || !is_quadrature(quadrature) || !share_unit(table, in_phase, quadrature))
        return;
    selection->columns[0] = in_phase;
    selection->columns[1] = quadrature;
    selection->pairing = PAIRING_RECTANGULAR;
    if (!options->is_complex)
        call_warn(
            table->call, "assumed_complex",
            "\"%s\" and \"%s\" were read as the parts of one complex channel. If they are two, say complex=false.",
            column_label(in_phase).text, column_label(quadrature).text);
}

bool complex_parts_is_bin_label(const struct table *table, const struct column *column)
{
    return table->wants.bins && column_is_named(column, "frequency|bin|index|k");
}

enum labelled_order complex_parts_bin_order(const struct table *table)
{
    const struct column *frequency = find_named(table, "frequency");
    if (!frequency || frequency->count < 2)
        return LABELS_SAY_NOTHING;
    if (frequency->values[0] < 0)
        return LABELS_START_NEGATIVE;
    bool rises_from_zero = frequency->values[0] == 0 && frequency->values[frequency->count - 1] > 0;
    return rises_from_zero ? LABELS_NEVER_NEGATIVE : LABELS_SAY_NOTHING;
}
