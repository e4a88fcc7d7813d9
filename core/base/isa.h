/* Instruction sets. A file named *.simd.c is compiled once for each, against simd.h; a propagator
 * picks its version when it is built. */
#pragma once

#include <stdbool.h>

typedef enum { ISA_PORTABLE, ISA_AVX2, ISA_AVX512, ISA_COUNT } Isa;

bool isa_available(Isa isa);
Isa isa_best(void);
const char *isa_name(Isa isa);

/* A *.simd.c file defines SIMD_NAME(name). Its header says SIMD_DECLARE(Type, name), where Type is a
 * function or object type, and SIMD_PICK(isa, name) is the address of one version. */
#define SIMD_DECLARE(Type, name) extern Type name##_portable, name##_avx2, name##_avx512
#ifdef __x86_64__
#define SIMD_PICK(isa, name)                                                                                 \
    ((isa) == ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define SIMD_PICK(isa, name) ((void)(isa), &name##_portable)
#endif
