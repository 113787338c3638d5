/* fftd's decoder, for a benchmark in C++. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Reads a padded body as /spectrum does, up to the signal, with vector code up to `kernel`. Returns the signal's
 * length, or 0, and copies up to `most` samples of its first channel. */
size_t json_decode(const char *body, size_t bytes, const char *kernel, double *samples, size_t most);

#ifdef __cplusplus
}
#endif
