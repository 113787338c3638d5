#include "api/decode/decode.h"

/* Frequencies beside the bins show what `shift` and `sides` were, unless those are given. */
static void follow_labels(struct call *call, enum labelled_order order)
{
    struct options *options = &call->options;
    if (order == LABELS_START_NEGATIVE && !option_given(options, OPTION_SHIFT)) {
        options->shift = true;
        call_warn(call, "assumed_order", "The frequencies start below zero, so shift=true was assumed.");
    } else if (order == LABELS_NEVER_NEGATIVE && !option_given(options, OPTION_SIDES)) {
        options->sides = SIDES_ONE;
        call_warn(call, "assumed_order", "No frequency is negative, so sides=one was assumed.");
    }
}

bool decode_signal(struct call *call, struct signal *signal)
{
    struct recording recording;
    struct decode_wants wants = {.bins = call->request->route == ROUTE_IFFT};
    if (!decode_recording(call, wants, &recording))
        return false;
    follow_labels(call, recording.bin_order);
    return signal_from_recording(call, &recording, signal);
}
