/* Finds the elements of a JSON list of numbers, and checks most of their grammar, 64 bytes at a time. */
#pragma once

#include "api/number/x86/lanes_avx512.inc"

#include <stdbool.h>

#define SURVEY_ELEMENTS 224
#define SURVEY_BYTES 4096

/* An element here is [whitespace] [minus] digits, with no needless zero, and then any number of fractions and
 * exponents: that there is at most one of each, in that order, is left for the reader to check. */
struct survey {
    /* A block of zeros, then a copy of the list. So an element can be loaded backwards from its end. */
    LANE_ARRAY char text[BLOCK_BYTES + SURVEY_BYTES];

    /* Places in `text`: of the byte before the first element, then of each comma. The last is repeated LANES times. */
    uint16_t commas[1 + SURVEY_ELEMENTS + BLOCK_BYTES];

    bool has_exponents;
};

/* Looks for up to `wanted` elements, each followed at once by a comma, and returns how many it found. */
size_t number_survey_avx512(struct survey *survey, const char *list, size_t wanted);
