/* /spectrum with gaps=fit: the least-squares spectrum of the samples that exist, at their own times. */
#pragma once

#include "api/routes/routes.h"

/* For a signal that is uneven. */
bool spectrum_fit(struct call *call, const struct signal *signal, struct result *result);
