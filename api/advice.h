/* Advice that a program can follow: the `try` of a warning or an error, and the choices of `auto`.
 *
 * One diagnosis serves both. A stage that finds something calls advice_offer before it acts on the options concerned.
 * Advice is only ever about options that the request left unset, so following it never meets the same complaint. */
#pragma once

#include "api/call.h"

#define MAX_ADVICE_SETTINGS 4

struct advice {
    struct option_setting settings[MAX_ADVICE_SETTINGS];
};

/* ADVICE({OPTION_DETREND, "linear"}, {OPTION_WINDOW, "hann"}). The values are copied, so they may be short-lived. */
#define ADVICE(...) ((struct advice){{__VA_ARGS__}})

/* A finding, and the options that answer it. `format` gives the finding alone, as whole sentences.
 * - If the request set any of those options, nothing happens.
 * - With `auto` they are set and listed in `chosen`, and the result is true.
 * - Otherwise there is a warning with `try`, which ends "Use detrend=linear." */
bool advice_offer(struct call *call, const char *code, struct advice advice, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The same for a list, which may be set already and only gains items. One that the request set gets a warning, even
 * with `auto`. */
bool advice_offer_longer(struct call *call, const char *code, struct option_setting list, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Whether `auto` is on, and the request has left this option to it. */
bool advice_may_choose(const struct call *call, enum option_id option);

/* As advice_offer, for a choice that `auto` makes, but that is not worth a warning without it. */
bool advice_choose(struct call *call, struct advice advice, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Gives `try` to the warning that was just made, whose detail has its own words for it. `auto` is not consulted. */
void advice_add_to_warning(struct call *call, struct advice advice);

/* Gives `try` to the problem that was just set, and returns false. With `auto`, the request starts again with those
 * options instead of failing, and the problem's first sentence is their reason. */
bool advice_add_to_problem(struct call *call, struct advice advice);

/* For a choice that was made too late to take effect: returns false, and the request starts again with all choices. */
bool advice_start_again(struct call *call);

/* Whether a warning has `try` so far. Later stages then see a signal that is about to change, and keep quiet. */
bool advice_is_pending(const struct call *call);

/* A number as the value of a setting. */
struct advice_number {
    char text[32];
};
struct advice_number advice_number(double value);

/* What `auto` has chosen. It outlives a call, so that a request can start again. A zeroed struct is empty. */
struct choices {
    struct arena arena;
    struct choice {
        struct option_setting setting;
        const char *reason;
        struct choice *next;
    } * first;
};

/* Sets the options that earlier attempts chose. */
bool advice_restore_choices(struct call *call);

/* The reply's `chosen`. */
json_t *advice_chosen(const struct call *call);
