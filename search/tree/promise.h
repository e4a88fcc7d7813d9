/* How likely each value is to be in a solution, judging by the tables one at a time. */
#pragma once

#include "core/engine/engine.h"

/* By variable, then by value index: the product of the value's shares of allowed tuples, up to a factor. NULL
 * for a variable of over 64 values, or of which no table tells. */
float **promises_create(Engine *engine, const Network *network);
