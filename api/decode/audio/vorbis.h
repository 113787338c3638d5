/* libsndfile 1.2.0 leaks its decoder when it gives up on Vorbis headers, so they are tried here first. */
#pragma once

#include "api/decode/table/text.h"

/* Whether an Ogg file's first page is damaged, or starts a Vorbis stream whose three headers are. */
bool vorbis_is_damaged(struct span file);
