#include "api/signal/fill_advice.h"

#include "api/advice.h"
#include "api/routes/table.h"
#include "api/signal/uneven.h"
#include "core/time/fill_loss.h"

#include <math.h>
#include <stdio.h>

/* A peak that is 5 % low is worth a warning. The loss is estimated, so the bar is a little lower. */
#define NOTABLE_LOSS 0.045
/* `auto` acts sooner: what a tone loses turns up as false ones, and noise adds an error of its own. */
#define AUTO_LOSS 0.005

struct verdict {
    char finding[200]; /* a sentence, or empty if nothing is wrong */
    bool has_remedy;
    struct advice remedy;
    struct advice_number f_max; /* which it may point into */
};

static bool is_tapered(const struct call *call)
{
    const struct options *options = &call->options;
    return call->request->route->option_groups & GROUP_SPECTRUM && !option_given(options, OPTION_SEGMENT) &&
           !option_given(options, OPTION_WINDOW);
}

static bool find_loss(struct call *call, const struct placement *placement, double negligible, struct fill_loss *loss)
{
    struct fill_loss_query query = {
        placement->grid,  placement->readings, placement->points,    call->options.gaps == GAPS_ZERO,
        is_tapered(call), negligible,          call->settings->level};
    if (!call_check_work(call, placement->grid.steps) || !fill_loss_find(call->arena, &query, loss))
        return false;
    /* `auto` may yet choose segments or another window, which weigh the ends more. */
    query.is_tapered = false;
    return !call->options.is_auto || !is_tapered(call) || loss->share > negligible ||
           fill_loss_find(call->arena, &query, loss);
}

/* Uneven times can show tones beyond half their mean rate. A grid cannot. */
static bool looks_beyond_grid(const struct call *call, const struct placement *placement, double rate_hz)
{
    return placement->is_jittery && !placement->channel->clock->is_even && uneven_is_possible(call) &&
           option_given(&call->options, OPTION_F_MAX) && call->options.f_max_hz > 0.55 * rate_hz;
}

static bool judge(struct call *call, const struct placement *placement, struct verdict *verdict)
{
    const struct clock *clock = placement->channel->clock;
    enum gaps gaps = call->options.gaps;
    double rate_hz = 1 / clock_seconds(clock, grid_step(placement->grid));
    if (gaps == GAPS_HOLD || gaps == GAPS_CUBIC || clock->is_doubted)
        return true;
    if (looks_beyond_grid(call, placement, rate_hz)) {
        snprintf(verdict->finding, sizeof verdict->finding,
                 "An even grid ends at %.4g Hz, short of f_max, but uneven times can show more.", rate_hz / 2);
        verdict->has_remedy = true;
        verdict->remedy = ADVICE({OPTION_GAPS, "fit"});
        return true;
    }
    bool may_choose = call->options.is_auto && !option_given(&call->options, OPTION_GAPS);
    double negligible = may_choose && uneven_is_possible(call) ? AUTO_LOSS : NOTABLE_LOSS;
    struct fill_loss loss;
    if (!find_loss(call, placement, negligible, &loss))
        return false;
    if (loss.share <= negligible)
        return true;
    snprintf(verdict->finding, sizeof verdict->finding, "%s lowers the peak of \"%.63s\" at %.4g Hz by about %.2g %%.",
             gaps == GAPS_ZERO ? "Filling with zeros" : "Linear interpolation", placement->channel->name,
             loss.frequency * rate_hz, fmin(100 * loss.share, 99));
    verdict->has_remedy = uneven_is_possible(call) || loss.would_spline_mend;
    verdict->remedy = uneven_is_possible(call) ? uneven_advice(call, clock, placement->grid, &verdict->f_max)
                                               : ADVICE({OPTION_GAPS, "cubic"});
    return true;
}

static const char *method_of(const struct call *call)
{
    switch (call->options.gaps) {
    case GAPS_ZERO:
        return "with zeros";
    case GAPS_HOLD:
        return "with the last value before them";
    case GAPS_CUBIC:
        return "by a cubic spline";
    default:
        return "by linear interpolation";
    }
}

/* With gaps=fit nothing is filled, so its advice goes with the warning that tells of the filling. That warning stays
 * with any other remedy, which therefore gets one of its own. */
static void warn(struct call *call, struct fill_report *report, const struct placement *placement,
                 const struct verdict *verdict)
{
    bool can_fit = uneven_is_possible(call);
    char addition[sizeof verdict->finding + 64] = "";
    if (*verdict->finding && can_fit)
        snprintf(addition, sizeof addition, " %s gaps=fit uses only the samples that exist.", verdict->finding);
    bool tells_of_jitter = placement->is_jittery && call->options.gaps != GAPS_HOLD &&
                           (!report->has_told_of_jitter || (*addition && !placement->missing_count));
    if (tells_of_jitter)
        call_warn(call, "resampled",
                  "The times stray from an even step of %g s by more than a tenth of it, so the samples were "
                  "interpolated %s.%s If they were taken evenly, say timing=even.",
                  clock_seconds(placement->channel->clock, grid_step(placement->grid)),
                  call->options.gaps == GAPS_CUBIC ? "by a cubic spline" : "linearly, which dulls high frequencies",
                  placement->missing_count ? "" : addition);
    report->has_told_of_jitter |= tells_of_jitter;
    if (placement->missing_count)
        call_warn(call, "gaps_filled", "%zu of the %.0f samples of \"%.63s\" were missing, and were filled %s.%s",
                  placement->missing_count, placement->grid.steps + 1, placement->channel->name, method_of(call),
                  addition);
    if (*verdict->finding && !can_fit)
        call_warn(call, "lowered_peak", "%s %s", verdict->finding,
                  verdict->has_remedy
                      ? "gaps=cubic follows it better."
                      : "Pick a stretch without gaps with t_min and t_max, or use gaps=fit on /spectrum.");
    if (verdict->has_remedy)
        advice_add_to_warning(call, verdict->remedy);
}

bool fill_advice_note(struct call *call, struct fill_report *report, const struct placement *placement)
{
    struct verdict verdict = {.has_remedy = false};
    if (!report->has_advised && !judge(call, placement, &verdict))
        return false;
    if (verdict.has_remedy && advice_choose(call, verdict.remedy, "%s", verdict.finding))
        return advice_start_again(call);
    report->has_advised |= verdict.has_remedy;
    warn(call, report, placement, &verdict);
    return true;
}
