/* Request body to recording: bytes → columns → roles → struct recording. docs/decoder.md describes the stages. */
#pragma once

#include "api/decode/wants.h"
#include "api/signal/signal.h"

/* Recognises the body's format, takes the options that it holds, and tells time from channels. */
bool decode_recording(struct call *call, struct decode_wants wants, struct recording *recording);
