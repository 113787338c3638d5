/* How long after the reference a channel comes, by generalised cross-correlation (Knapp and Carter, 1976). */
#pragma once

#include "core/measure/cross.h"

enum delay_kind {
    DELAY_UNRELATED, /* the channels share no more than chance gives */
    DELAY_CLEAR,
    DELAY_REPEATING /* what they share is periodic, so other delays fit as well; this is the shortest */
};

struct delay {
    enum delay_kind kind;
    double samples; /* positive if the channel lags */
};

/* From the bins in `band`, after cross_average of the same inputs. It finds delays of up to about half a segment, also
 * if one channel is upside down. Spoils the pipeline's output. False if there is no memory. */
bool delay_estimate(struct arena *arena, const struct cross *cross, struct cross_input reference,
                    struct cross_input other, struct index_range band, struct delay *delay);
