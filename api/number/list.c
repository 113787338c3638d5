/* Chooses between the twins. */
#include "api/number/number.h"
#include "api/number/twins.h"

struct list_functions {
    size_t (*parse)(const char **cursor, double *values, size_t capacity);
    char *(*print)(char *out, const double *values, size_t count, int digits);
    char *(*mirror)(char *out, const char *text, const char *end, bool negated);
};

static const struct list_functions PLAIN = {number_parse_list_plain, number_print_list_plain, number_mirror_plain};
#ifdef __x86_64__
static const struct list_functions AVX2 = {number_parse_list_avx2, number_print_list_avx2, number_mirror_avx2};
static const struct list_functions AVX512 = {number_parse_list_avx512, number_print_list_avx512, number_mirror_avx512};
#endif

static const struct list_functions *functions_for(enum cpu_level level)
{
    static const struct cpu_twins twins = {.by_level = {[CPU_PLAIN] = &PLAIN, [CPU_AVX2] = ON_X86(&AVX2)},
                                           .with_vbmi2 = ON_X86(&AVX512)};
    return cpu_choose(&twins, level);
}

size_t number_parse_list(enum cpu_level level, const char **cursor, double *values, size_t capacity)
{
    return functions_for(level)->parse(cursor, values, capacity);
}

char *number_print_list(enum cpu_level level, char *out, const double *values, size_t count, int digits)
{
    return functions_for(level)->print(out, values, count, digits);
}

char *number_print_mirrored(enum cpu_level level, char *out, const double *values, size_t count, int digits,
                            bool negated)
{
    const struct list_functions *functions = functions_for(level);
    size_t half = count / 2;
    char *half_end = functions->print(out, values, half, digits);
    char *middle_end = count % 2 ? number_print_list_plain(half_end, values + half, 1, digits) : half_end;
    return functions->mirror(middle_end, out, half_end, negated);
}
