/* A Block is eight words, one cache line, in the registers of the instruction set being compiled.
 * Only *.simd.c files include this. Loads and stores need no alignment. */
#pragma once

#include "core/base/bits.h"
#include "core/base/isa.h"

#if defined(SIMD_AVX512)
#define SIMD_NAME(name) name##_avx512
#include "core/base/simd_avx512.h"
#elif defined(SIMD_AVX2)
#define SIMD_NAME(name) name##_avx2
#include "core/base/simd_avx2.h"
#else
#define SIMD_NAME(name) name##_portable
#include "core/base/simd_portable.h"
#endif
