/* usage: json TSV [KERNEL]
 * Decoding 100,000 JSON rows, beside simdjson On Demand written for each shape.
 *
 * fftd is timed from the body to an evenly sampled signal: it finds the shape and the time column, and fits the grid.
 * simdjson is told the shape and the order of the keys, reuses its parser and its arrays, reads timestamps as integers
 * where they are whole, is compiled for this CPU, and only has to put the numbers in arrays. */
#include <simdjson.h>

#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "tests/bench/json_decode.h"
#include "tests/bench/timing.h"

namespace ondemand = simdjson::ondemand;

constexpr size_t ROWS = 100000;
constexpr int64_t EPOCH_S = 1700000000;

struct arrays {
    std::vector<double> time = std::vector<double>(ROWS), x = time, y = time, z = time;
};

using peer_reader = void (*)(ondemand::parser &, const simdjson::padded_string &, arrays &);

template <class Row> static inline void read_record(Row &&row, arrays &out, size_t i)
{
    ondemand::object object = row.get_object();
    out.time[i] = (double)(int64_t)object.find_field("ts");
    out.x[i] = object.find_field("x");
    out.y[i] = object.find_field("y");
    out.z[i] = object.find_field("z");
}

static void read_records(ondemand::parser &parser, const simdjson::padded_string &text, arrays &out)
{
    size_t i = 0;
    ondemand::document document = parser.iterate(text);
    for (auto row : document.get_array())
        read_record(row, out, i++);
}

static void read_lines(ondemand::parser &parser, const simdjson::padded_string &text, arrays &out)
{
    size_t i = 0;
    ondemand::document_stream lines = parser.iterate_many(text, 1 << 16); /* a window that stays in the cache */
    for (auto line : lines)
        read_record(line, out, i++);
}

static void read_pairs(ondemand::parser &parser, const simdjson::padded_string &text, arrays &out)
{
    size_t i = 0;
    ondemand::document document = parser.iterate(text);
    for (auto pair : document.get_array()) {
        ondemand::array_iterator item = pair.get_array().begin();
        out.time[i] = (double)(int64_t)*item;
        out.x[i++] = *++item;
    }
}

template <class Time>
static void read_prometheus(ondemand::parser &parser, const simdjson::padded_string &text, arrays &out)
{
    size_t i = 0;
    ondemand::document document = parser.iterate(text);
    for (auto series : document.find_field("data").find_field("result").get_array())
        for (auto pair : series.find_field("values").get_array()) {
            ondemand::array_iterator item = pair.get_array().begin();
            out.time[i] = (double)(Time)*item;
            out.x[i++] = (*++item).get_double_in_string();
        }
}

/* Noise, with four decimals or with all the digits of a double. */
struct noise {
    bool has_all_digits;
    std::mt19937_64 random{1};
    std::normal_distribution<double> normal{0, 10};

    std::string operator()()
    {
        double value = normal(random);
        char text[32];
        return {text, has_all_digits ? std::to_chars(text, text + sizeof text, value).ptr
                                     : std::to_chars(text, text + sizeof text, value, std::chars_format::fixed, 4).ptr};
    }
};

static std::string joined(size_t count, const char *joint, const std::function<std::string(int64_t)> &row)
{
    std::string text;
    for (size_t i = 0; i < count; i++)
        text += (i ? joint : "") + row((int64_t)i);
    return text;
}

static std::string records(noise &next, const char *joint)
{
    return joined(ROWS, joint, [&](int64_t i) {
        std::string row = "{\"ts\":" + std::to_string(EPOCH_S * 1000 + 10 * i);
        for (const char *key : {",\"x\":", ",\"y\":", ",\"z\":"})
            row += key + next();
        return row + "}";
    });
}

static std::string pairs(noise &next)
{
    auto pair = [&](int64_t i) { return "[" + std::to_string(EPOCH_S * 1000 + 10 * i) + "," + next() + "]"; };
    return "[" + joined(ROWS, ",", pair) + "]";
}

static std::string prometheus(noise &next, size_t series_count, const char *fraction)
{
    auto point = [&](int64_t i) { return "[" + std::to_string(EPOCH_S + 15 * i) + fraction + ",\"" + next() + "\"]"; };
    auto series = [&](int64_t number) {
        return R"({"metric":{"__name__":"load","pod":"web-)" + std::to_string(number) + R"("},"values":[)" +
               joined(ROWS / series_count, ",", point) + "]}";
    };
    return R"({"status":"success","data":{"resultType":"matrix","result":[)" + joined(series_count, ",", series) +
           "]}}";
}

struct work {
    simdjson::padded_string text;
    peer_reader read;
    const char *kernel;
    ondemand::parser parser{};
    arrays out{};
};

/* Returns how many times as fast fftd is. */
static double compare(const char *label, const std::string &body, peer_reader read, const char *kernel)
{
    work job{simdjson::padded_string(body), read, kernel};
    contender contenders[2] = {};
    contenders[0].run = [](void *context) {
        work &own = *(work *)context;
        json_decode(own.text.data(), own.text.size(), own.kernel, nullptr, 0);
    };
    contenders[1].run = [](void *context) {
        work &own = *(work *)context;
        own.read(own.parser, own.text, own.out);
    };
    contenders[0].context = contenders[1].context = &job;
    time_in_turns(contenders, 2);

    std::vector<double> first_channel(ROWS);
    size_t length = json_decode(job.text.data(), job.text.size(), kernel, first_channel.data(), ROWS);
    if (length == 0 || memcmp(first_channel.data(), job.out.x.data(), length * sizeof(double)) != 0) {
        fprintf(stderr, "fftd and simdjson disagree on %s\n", label);
        exit(1);
    }
    double ratio = contenders[1].median_s / contenders[0].median_s;
    printf("| %s | %.1f | %.2f | %.2f | %.2f |\n", label, (double)body.size() / 1e6, contenders[0].median_s * 1e3,
           contenders[1].median_s * 1e3, ratio);
    return ratio;
}

int main(int argc, char **argv)
{
    FILE *tsv = argc > 1 ? fopen(argv[1], "w") : nullptr;
    if (!tsv)
        return 2;
    const char *kernel = argc > 2 ? argv[2] : "avx512";
    printf("\n| 100,000 JSON rows | MB | fftd, ms | simdjson (%s), ms | Times as fast |\n|---|--:|--:|--:|--:|\n",
           simdjson::get_active_implementation()->name().c_str());
    const struct {
        std::string label;
        std::function<std::string(noise &)> make;
        peer_reader read;
    } shapes[] = {
        {"Objects", [](noise &next) { return "[" + records(next, ",") + "]"; }, read_records},
        {"JSON Lines", [](noise &next) { return records(next, "\n") + "\n"; }, read_lines},
        {"Pairs", pairs, read_pairs},
        {"Prometheus", [](noise &next) { return prometheus(next, 1, ""); }, read_prometheus<int64_t>},
        {"Prometheus, 10 series, times with a fraction", [](noise &next) { return prometheus(next, 10, ".781"); },
         read_prometheus<double>},
    };
    for (const auto &shape : shapes) {
        double least = INFINITY;
        for (bool has_all_digits : {false, true}) {
            noise next{has_all_digits};
            std::string label = shape.label + (has_all_digits ? ", 17 digits" : ", 4 decimals");
            least = fmin(least, compare(label.c_str(), shape.make(next), shape.read, kernel));
        }
        fprintf(tsv, "JSON rows: %s\tsimdjson On Demand\t%.2f\t1\n", shape.label.c_str(), least);
    }
    return fclose(tsv) != 0;
}
