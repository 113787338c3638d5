/* The routes that turn a signal into a result. Each is a function, and a row of the table in table.c. */
#pragma once

#include "api/decode/wants.h"
#include "api/options/options.h"

/* For arrays with a place for each route. */
#define MAX_ROUTES 8
#define MAX_ROUTE_DEFAULTS 4

struct result;
struct signal;

struct route {
    const char *path;
    /* Checks the options against the data, and does the work. `result` comes zeroed, but for an empty `fields`. */
    bool (*run)(struct call *call, const struct signal *signal, struct result *result);
    unsigned option_groups;                             /* of enum option_group: the options that it takes */
    struct option_setting defaults[MAX_ROUTE_DEFAULTS]; /* where they are not the option's own */
    struct decode_wants wants;
};

extern const struct route routes[];
extern const size_t route_count;

/* What stands for a route in a request to the stream itself. It has nothing to run. */
extern const struct route route_stream;

/* NULL if there is none at `path`. */
const struct route *route_find(const char *path);

/* The paths of the routes that take one of `option_groups`, for a message: "/fft and /ifft". */
struct route_list {
    char text[MAX_ROUTES * 20];
};
struct route_list route_list_taking(unsigned option_groups, const char *last_joint);
