#include "api/decode/json/shapes/shapes.h"

#include "api/decode/json/census.h"
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/rows/rows.h"
#include "api/decode/json/rows/values.h"
#include "core/base/common.h"

bool shapes_read_column(struct node *node, struct span name, enum column_role role)
{
    if (node_is_object(node))
        return rows_read_keyed(node, name, role);
    struct table *table = node_table(node);
    struct column *column =
        span_among(name, SAMPLES_NAME) ? table_add_as(table, SAMPLES_NAME, role) : table_add(table, name);
    if (!column)
        return false;
    column->role = role;
    return values_read(node, column);
}

static bool read_samples(struct node *node)
{
    return shapes_read_column(node, span_of(SAMPLES_NAME), ROLE_SAMPLES);
}

/* In the order in which they are tried. One with no probe takes all that is left of its form. */
static const struct shape {
    enum form form;
    shape_probe *probe;
    shape_reader *read;
} shapes[] = {
    {FORM_VALUES, NULL, read_samples}, /* [1, 2, 3] */
    {FORM_KEYED, NULL, read_samples},  /* {"0": 1, "1": 2} */

    {FORM_TUPLES, series_probe, series_read_list},                  /* [[{"t": 0, "v": 1}, …], …] */
    {FORM_TUPLES, lists_have_title_row, lists_read_titled},         /* [["t", "x"], [0, 1], …] */
    {FORM_TUPLES, lists_are_channels, lists_read_guessed_channels}, /* [[1, 2, 3], [4, 5, 6]] */
    {FORM_TUPLES, NULL, lists_read_tuples},                         /* [[0, 1], [1, 2], …] */

    {FORM_RECORDS, series_probe, series_read_list}, /* [{"name": "x", "data": […]}, …] */
    {FORM_RECORDS, packets_probe, packets_read},    /* [{"ts": 0, "samples": […]}, …] */
    {FORM_RECORDS, NULL, rows_read_records},        /* [{"t": 0, "x": 1}, …] */

    {FORM_OBJECT, databases_probe, databases_read},            /* {"status": "success", "data": {"resultType": … */
    {FORM_OBJECT, members_are_rows, rows_read_member_records}, /* {"-Nq3": {"t": 0, "x": 1}, "-Nq4": {…}, …} */
    {FORM_OBJECT, members_are_timed_tuples, read_samples},     /* {"2024-05-30": [1, 2], "2024-05-31": [3, 4], …} */
    {FORM_OBJECT, scattered_probe, scattered_read},            /* {"t": […], "quote": {"open": […]}} */
    {FORM_OBJECT, NULL, members_read},                         /* {"t": […], "x": […]}, {"result": {…}} */
};

bool shapes_read(struct node *node)
{
    if (!keys_take_options(node))
        return false;
    /* The census may change a form. It is spared where the client has said which member holds the samples. */
    if (!node_container(node, "samples|" REAL_NAMES))
        census_of(node);
    node->is_taken = true;
    for (const struct shape *shape = shapes; shape < shapes + COUNT_OF(shapes); shape++)
        if (shape->form == node->form && (!shape->probe || shape->probe(node)))
            return shape->read(node);
    return true; /* a scalar holds no samples, as a later stage will say */
}
