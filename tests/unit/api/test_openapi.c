/* api/openapi.json must say what the option table and the problem table say. */
#include "api/options/table.h"
#include "api/problem.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* From here up, a bound only stands for "as far as a double goes", and the description gives none. */
#define UNBOUNDED 0x1p53

static json_t *document;

/* Follows a path of object keys, and any "#/components/KIND/NAME" reference on the way. */
#define GET(object, ...) get(object, (const char *const[]){__VA_ARGS__, NULL})

static json_t *resolved(json_t *value)
{
    char kind[32], name[64];
    const char *reference = json_string_value(json_object_get(value, "$ref"));
    if (!reference)
        return value;
    assert_int_equal(sscanf(reference, "#/components/%31[^/]/%63s", kind, name), 2);
    return json_object_get(json_object_get(json_object_get(document, "components"), kind), name);
}

static json_t *get(json_t *value, const char *const *keys)
{
    for (; *keys; keys++)
        value = resolved(json_object_get(value, *keys));
    return value;
}

static bool is_text(const json_t *value, const char *text)
{
    return json_is_string(value) && strcmp(json_string_value(value), text) == 0;
}

static bool lists(const json_t *list, const char *text)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (is_text(json_array_get(list, i), text))
            return true;
    return false;
}

static json_t *operation_of(const struct route *route)
{
    return GET(document, "paths", route->path, "post");
}

/* By name. */
static json_t *query_parameters(json_t *operation)
{
    json_t *by_name = json_object(), *parameters = GET(operation, "parameters");
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        json_t *parameter = resolved(json_array_get(parameters, i));
        if (is_text(GET(parameter, "in"), "query"))
            json_object_set(by_name, json_string_value(GET(parameter, "name")), parameter);
    }
    return by_name;
}

/* Reals throughout, like the loaded document, so that 1 equals 1.0. */
static json_t *default_of(const struct option_spec *spec, const char *text)
{
    if (spec->type == TYPE_FLAG)
        return json_boolean(strcmp(text, "true") == 0);
    return spec->type == TYPE_COUNT || spec->type == TYPE_NUMBER ? json_real(strtod(text, NULL)) : json_string(text);
}

static json_t *expected_schema(enum option_id id, const struct route *route)
{
    const struct option_spec *spec = &option_table[id];
    static const char *const type_names[] = {
        [TYPE_FLAG] = "boolean",  [TYPE_WORD] = "string", [TYPE_COUNT] = "integer",
        [TYPE_NUMBER] = "number", [TYPE_TEXT] = "string", [TYPE_LIST] = "array",
    };
    json_t *schema = json_pack("{ss}", "type", type_names[spec->type]);
    if (spec->type == TYPE_WORD) {
        json_t *words = json_array();
        for (unsigned i = 0; i < spec->word_count; i++)
            if (option_word_applies(id, i, route))
                json_array_append_new(words, json_string(option_word(id, i)));
        json_object_set_new(schema, "enum", words);
    }
    if (spec->type == TYPE_LIST)
        json_object_set_new(schema, "items", json_pack("{ss}", "type", "string"));
    bool is_numeric = spec->type == TYPE_COUNT || spec->type == TYPE_NUMBER;
    if (is_numeric && fabs(spec->min) < UNBOUNDED)
        json_object_set_new(schema, spec->above_min ? "exclusiveMinimum" : "minimum", json_real(spec->min));
    if (is_numeric && fabs(spec->max) < UNBOUNDED)
        json_object_set_new(schema, spec->below_max ? "exclusiveMaximum" : "maximum", json_real(spec->max));
    if (option_fallback(id, route))
        json_object_set_new(schema, "default", default_of(spec, option_fallback(id, route)));
    return schema;
}

static void check_parameter(json_t *parameter, enum option_id id, const struct route *route)
{
    const struct option_spec *spec = &option_table[id];
    json_t *expected = expected_schema(id, route), *described = json_copy(GET(parameter, "schema"));
    json_object_del(described, "examples");
    if (!json_equal(described, expected))
        fail_msg("%s of %s needs the schema %s", spec->name, route->path, json_dumps(expected, 0));
    assert_true(json_string_length(GET(parameter, "description")) > 0);
    assert_int_equal(json_is_false(GET(parameter, "explode")), spec->type == TYPE_LIST);
    json_decref(described);
    json_decref(expected);
}

TEST(each_route_describes_exactly_its_options)
{
    for (const struct route *route = routes; route < routes + route_count; route++) {
        json_t *parameters = query_parameters(operation_of(route));
        for (enum option_id id = 0; id < OPTION_COUNT; id++) {
            if (!option_applies(id, route))
                continue;
            check_parameter(GET(parameters, option_name(id)), id, route);
            json_object_del(parameters, option_name(id));
        }
        if (json_object_size(parameters) > 0)
            fail_msg("%s has no option %s", route->path, json_object_iter_key(json_object_iter(parameters)));
        json_decref(parameters);
    }
}

TEST(only_routes_and_streams_take_a_post)
{
    const char *path;
    json_t *item;
    size_t count = 0;
    json_object_foreach(GET(document, "paths"), path, item) count += GET(item, "post") != NULL;
    assert_int_equal(count, route_count + 1);
}

TEST(streams_describe_their_own_options_and_each_route_that_reads_them)
{
    json_t *parameters = query_parameters(GET(document, "paths", "/streams/{name}", "post"));
    for (enum option_id id = 0; id < OPTION_COUNT; id++)
        if (option_table[id].group == GROUP_STREAM)
            check_parameter(GET(parameters, option_name(id)), id, &route_stream);
    json_decref(parameters);
    for (const struct route *route = routes; route < routes + route_count; route++) {
        char path[64];
        snprintf(path, sizeof path, "/streams/{name}%s", route->path);
        assert_int_equal(GET(document, "paths", path, "get") != NULL, (route->option_groups & GROUP_SAMPLES) != 0);
    }
}

TEST(the_problem_schema_lists_exactly_the_codes)
{
    json_t *codes = GET(document, "components", "schemas", "Problem", "properties", "code", "enum");
    for (enum problem_code code = PROBLEM_NONE + 1; code < PROBLEM_CODE_COUNT; code++)
        if (!lists(codes, problem_kinds[code].name))
            fail_msg("the Problem schema lacks %s", problem_kinds[code].name);
    assert_int_equal(json_array_size(codes), PROBLEM_CODE_COUNT - 1);
}

/* What an error response adds to the Problem schema: its status and its codes. */
static json_t *narrowing_of(json_t *response)
{
    return GET(json_array_get(GET(response, "content", "application/problem+json", "schema", "allOf"), 1),
               "properties");
}

TEST(each_code_is_listed_under_its_status_alone)
{
    for (enum problem_code code = PROBLEM_NONE + 1; code < PROBLEM_CODE_COUNT; code++) {
        const struct problem_kind *kind = &problem_kinds[code];
        const char *name;
        json_t *response;
        size_t count = 0;
        json_object_foreach(GET(document, "components", "responses"), name, response)
        {
            if (!lists(GET(narrowing_of(response), "code", "enum"), kind->name))
                continue;
            assert_int_equal(json_number_value(GET(narrowing_of(response), "status", "const")), kind->status);
            count++;
        }
        if (count != 1)
            fail_msg("%s is listed in %zu responses", kind->name, count);
    }
}

TEST(each_route_lists_every_status_but_those_of_streams)
{
    for (const struct route *route = routes; route < routes + route_count; route++) {
        for (enum problem_code code = PROBLEM_NONE + 1; code < PROBLEM_CODE_COUNT; code++) {
            char status[sizeof "4294967295"];
            snprintf(status, sizeof status, "%u", problem_kinds[code].status);
            json_t *codes = GET(narrowing_of(GET(operation_of(route), "responses", status)), "code", "enum");
            bool is_of_streams = code == PROBLEM_NOT_FOUND || code == PROBLEM_STREAM_CONFLICT;
            assert_int_equal(lists(codes, problem_kinds[code].name), !is_of_streams);
        }
    }
}

int main(void)
{
    json_error_t error;
    document = json_load_file("api/openapi.json", JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &error);
    if (!document) {
        fprintf(stderr, "api/openapi.json:%d: %s\n", error.line, error.text);
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_route_describes_exactly_its_options),
        cmocka_unit_test(only_routes_and_streams_take_a_post),
        cmocka_unit_test(streams_describe_their_own_options_and_each_route_that_reads_them),
        cmocka_unit_test(the_problem_schema_lists_exactly_the_codes),
        cmocka_unit_test(each_code_is_listed_under_its_status_alone),
        cmocka_unit_test(each_route_lists_every_status_but_those_of_streams),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(document);
    return failures;
}
