#pragma once

#include "core/model/model.h"

/* The report of `regatta inspect`, as text or as one JSON object. It ends with a newline. */
const char *inspect_model(Arena *arena, const Model *model, bool json);
