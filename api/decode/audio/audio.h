/* WAV, AIFF, FLAC, Ogg and MP3. */
#pragma once

#include "api/decode/table/table.h"

bool audio_probe(const struct call *call, const struct source *bytes);
bool audio_read(struct table *table);
