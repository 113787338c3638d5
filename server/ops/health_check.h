/* fftd --healthcheck, for images that hold no curl. */
#pragma once

#include "server/ops/settings.h"

/* Whether the daemon with these settings answers GET /healthz. If not, says so. */
bool healthcheck(const struct settings *settings);
