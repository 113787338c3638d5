/* The rules that tell what the elements of a list are, when they have lists of their own in them. */
#pragma once

#include "api/decode/json/state.h"

enum element_kind {
    ELEMENT_ROW,    /* one reading */
    ELEMENT_PACKET, /* a time, and the next few samples of the same series */
    ELEMENT_SERIES
};

/* Judges by one element that has data in it. The first rule that applies decides. */
enum element_kind elements_judge(struct node *sample);
