/* Light and heavy requests. The pool keeps a worker for light ones, so that they never wait behind heavy ones.
 *
 * Which a request is shows only as it is handled. So it is first tried with `only_if_light`, and gives up, with
 * `deferred` and nothing changed, before it would pass one of these limits or decode a format that unfolds without
 * bound, such as audio. It is then queued again as heavy. Each limit is worth a few milliseconds. */
#pragma once

#include "core/base/common.h"

#define LIGHT_MAX_BODY_BYTES (256 * KIB)
#define LIGHT_MAX_POINTS 131072 /* transformed, over all segments and channels */
#define LIGHT_MAX_WORK_BYTES (8 * MIB)
