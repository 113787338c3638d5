// Number text beside the fastest C++ libraries, on the same data, with the answers compared.
// Usage: number RATIOS.tsv [KERNEL]
extern "C" {
#include "api/number/number.h"
}
#include "tests/bench/timing.h"
#include "tests/support/random.h"

#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <dragonbox/dragonbox_to_chars.h>
#include <fast_float/fast_float.h>
#include <fftw3.h>
#include <functional>
#include <string>
#include <vector>

namespace
{

// More than a branch predictor can learn by heart.
constexpr size_t COUNT = 65536;
constexpr size_t SHORT_LIST = 64;
constexpr double PARSE_TARGET = 1.2;
constexpr double PRINT_TARGET = 3;

using Values = std::vector<double>;
using Job = std::function<void()>;
using Printer = std::function<char *(char *out)>;

cpu_level level;
FILE *ratios;
uint64_t seed = 1;

void require(bool condition, const std::string &problem)
{
    if (!condition) {
        fprintf(stderr, "bench-number: %s\n", problem.c_str());
        exit(EXIT_FAILURE);
    }
}

Values time_per_number_ns(std::vector<Job> jobs)
{
    std::vector<contender> contenders(jobs.size());
    for (size_t i = 0; i < jobs.size(); i++) {
        contenders[i].run = [](void *job) { (*static_cast<Job *>(job))(); };
        contenders[i].context = &jobs[i];
    }
    time_in_turns(contenders.data(), contenders.size());
    Values times_ns;
    for (const contender &each : contenders)
        times_ns.push_back(each.median_s * 1e9 / COUNT);
    return times_ns;
}

std::string formatted(const char *format, double value)
{
    char text[64];
    snprintf(text, sizeof text, format, value);
    return text;
}

std::string full_precision()
{
    return formatted("%.17g", random_sample(&seed));
}

std::string sensor_value()
{
    return formatted("%.3f", 30 * random_sample(&seed));
}

std::string small_integer()
{
    return std::to_string(lround(2048 * random_sample(&seed)));
}

std::string with_exponent()
{
    return formatted("%.17g", 1e-6 * random_sample(&seed));
}

// The peer is given the easier task: it checks neither JSON's grammar nor the kind of whitespace.
void parse_with_fast_float(const std::string &text, Values &values)
{
    const char *at = text.data(), *end = at + text.size();
    for (double &value : values) {
        while (*at <= ' ')
            at++;
        at = fast_float::from_chars(at, end, value).ptr + 1;
    }
}

void parse_as_cells(const std::string &text, Values &values)
{
    const char *at = text.data();
    for (double &value : values) {
        while (*at <= ' ')
            at++;
        at = number_parse_loose(at, '.', &value) + 1;
    }
}

void bench_parsing(const std::string &label, std::string (*make_number)(), const char *separator, bool is_headline,
                   size_t list_length = COUNT)
{
    std::string text;
    for (size_t i = 0; i < COUNT; i++)
        text += make_number() + separator;
    text.append(NUMBER_PADDING_BYTES, '\0');

    Values list(COUNT), cells(COUNT), peer(COUNT);
    Job parse_as_list = [&] {
        const char *cursor = text.data();
        for (size_t done = 0; done < COUNT; done += list_length)
            number_parse_list(level, &cursor, &list[done], list_length);
    };
    Values ns = time_per_number_ns(
        {parse_as_list, [&] { parse_as_cells(text, cells); }, [&] { parse_with_fast_float(text, peer); }});
    require(list == peer && cells == peer, "the parsers disagree on " + label);

    printf("| %s | %.1f | %.1f | %.1f | %.2f |\n", label.c_str(), ns[0], ns[1], ns[2], ns[2] / ns[0]);
    if (is_headline)
        fprintf(ratios, "Parse %s\tfast_float\t%.2f\t%g\n", label.c_str(), ns[2] / ns[0], PARSE_TARGET);
}

// The real and the imaginary parts of bins 1 to COUNT, for a tone in noise of COUNT + 1 samples.
std::pair<Values, Values> make_spectrum()
{
    std::vector<fftw_complex> bins(COUNT + 1);
    fftw_plan plan = fftw_plan_dft_1d(COUNT + 1, bins.data(), bins.data(), FFTW_FORWARD, FFTW_ESTIMATE);
    for (size_t i = 0; i <= COUNT; i++)
        bins[i][0] = sin(0.1 * double(i)) + 0.1 * random_sample(&seed);
    fftw_execute(plan);
    fftw_destroy_plan(plan);

    Values re(COUNT), im(COUNT);
    for (size_t i = 0; i < COUNT / 2; i++) {
        re[i] = re[COUNT - 1 - i] = bins[i + 1][0];
        im[i] = bins[i + 1][1];
        im[COUNT - 1 - i] = -im[i];
    }
    return {re, im};
}

template <typename PrintOne> Printer list_printer(const Values &values, PrintOne print_one)
{
    return [&values, print_one](char *out) {
        for (double value : values) {
            out = print_one(out, value);
            *out++ = ',';
        }
        return out;
    };
}

Printer std_printer(const Values &values, int digits)
{
    if (digits == 0)
        return list_printer(values, [](char *out, double x) { return std::to_chars(out, out + 32, x).ptr; });
    return list_printer(values, [digits](char *out, double x) {
        return std::to_chars(out, out + 32, x, std::chars_format::general, digits).ptr;
    });
}

// Notations differ, so texts are compared by what they read back as.
Values read_back(const Printer &print, std::string &text)
{
    print(text.data());
    Values values(COUNT);
    parse_with_fast_float(text, values);
    return values;
}

void bench_printing(const std::string &label, const Values &values, int digits, const Printer &ours, bool is_headline)
{
    std::string text(COUNT * NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES, '\0');
    Printer standard = std_printer(values, digits);
    Printer dragonbox = list_printer(values, [](char *out, double x) { return jkj::dragonbox::to_chars_n(x, out); });
    require(read_back(ours, text) == read_back(standard, text) && read_back(dragonbox, text) == values,
            "the printers disagree on " + label);

    Values ns = time_per_number_ns(
        {[&] { ours(text.data()); }, [&] { standard(text.data()); }, [&] { dragonbox(text.data()); }});
    bool dragonbox_leads = digits == 0 && ns[2] < ns[1]; // it prints the shortest form only
    double ratio = ns[dragonbox_leads ? 2 : 1] / ns[0];
    printf("| %s | %.1f | %.1f | %s | %.2f |\n", label.c_str(), ns[0], ns[1],
           digits ? "-" : formatted("%.1f", ns[2]).c_str(), ratio);
    if (is_headline)
        fprintf(ratios, "Print %s\t%s\t%.2f\t%g\n", label.c_str(), dragonbox_leads ? "Dragonbox" : "std::to_chars",
                ratio, PRINT_TARGET);
}

void bench_list(const std::string &label, const Values &values, int digits, bool is_headline)
{
    Printer ours = [&](char *out) { return number_print_list(level, out, values.data(), COUNT, digits); };
    bench_printing(label, values, digits, ours, is_headline);
}

void bench_short_lists(const std::string &label, const Values &values)
{
    Printer ours = [&](char *out) {
        for (size_t done = 0; done < COUNT; done += SHORT_LIST)
            out = number_print_list(level, out, &values[done], SHORT_LIST, 0);
        return out;
    };
    bench_printing(label, values, 0, ours, false);
}

void bench_mirrored(const std::string &label, const Values &values, bool negated)
{
    Printer ours = [&](char *out) { return number_print_mirrored(level, out, values.data(), COUNT, 0, negated); };
    bench_printing(label, values, 0, ours, false);
}

void print_parsing_table()
{
    printf("| Parsing (%s), ns per number | fftd, JSON list | fftd, CSV cell | fast_float | Ratio, list |\n"
           "|---|--:|--:|--:|--:|\n",
           cpu_level_names[level]);
    bench_parsing("17-digit values", full_precision, ",", true);
    bench_parsing("17-digit values, spaced", full_precision, ", ", false);
    bench_parsing("17-digit values, indented", full_precision, ",\n        ", false);
    bench_parsing("17-digit values, 64 at a time", full_precision, ",", false, SHORT_LIST);
    bench_parsing("17-digit values with exponents", with_exponent, ",", false);
    bench_parsing("3-decimal values", sensor_value, ",", true);
    bench_parsing("3-decimal values, spaced", sensor_value, ", ", false);
    bench_parsing("small integers", small_integer, ",", true);
    bench_parsing("small integers, spaced", small_integer, ", ", false);
}

void print_printing_table()
{
    auto [re, im] = make_spectrum();
    Values any_size(COUNT);
    for (double &value : any_size)
        value = random_sample(&seed) * pow(10, 20 * random_sample(&seed));

    printf("\n| Printing (%s), ns per number | fftd | std::to_chars | Dragonbox | Ratio to the faster |\n"
           "|---|--:|--:|--:|--:|\n",
           cpu_level_names[level]);
    bench_list("a spectrum, shortest", re, 0, true);
    bench_short_lists("a spectrum, shortest, 64 at a time", re);
    bench_list("a spectrum, digits=6", re, 6, false);
    bench_list("a spectrum, digits=17", re, 17, false);
    bench_list("sizes from 1e-20 to 1e20, shortest", any_size, 0, false);
    bench_mirrored("mirrored real parts", re, false);
    bench_mirrored("mirrored imaginary parts", im, true);
}

cpu_level level_named(const std::string &name)
{
    int cap = 0;
    while (cap < CPU_LEVEL_COUNT && name != cpu_level_names[cap])
        cap++;
    require(cap < CPU_LEVEL_COUNT || name == "auto", "KERNEL must be auto, radix2, sse2, neon, avx2 or avx512");
    return cpu_best_level(name == "auto" ? CPU_AVX512 : cpu_level(cap));
}

} // namespace

int main(int argc, char **argv)
{
    require(argc == 2 || argc == 3, "usage: number RATIOS.tsv [KERNEL]");
    level = level_named(argc == 3 ? argv[2] : "auto");
    ratios = fopen(argv[1], "w");
    require(ratios != nullptr, std::string("cannot write ") + argv[1]);
    print_parsing_table();
    print_printing_table();
    return fclose(ratios) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
