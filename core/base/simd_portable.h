/* Blocks in plain C, and the definition of what each operation means. */
#pragma once

#include <string.h>

#include "core/base/bits.h"

typedef Word WordPair __attribute__((vector_size(16)));

typedef struct {
    WordPair a, b, c, d;
} Block;

ALWAYS_INLINE Block block_zero(void) {
    return (Block){{0}, {0}, {0}, {0}};
}

ALWAYS_INLINE Block block_load(const void *from) {
    const char *bytes = from;
    Block x;
    memcpy(&x.a, bytes, 16);
    memcpy(&x.b, bytes + 16, 16);
    memcpy(&x.c, bytes + 32, 16);
    memcpy(&x.d, bytes + 48, 16);
    return x;
}

ALWAYS_INLINE void block_store(void *to, Block x) {
    char *bytes = to;
    memcpy(bytes, &x.a, 16);
    memcpy(bytes + 16, &x.b, 16);
    memcpy(bytes + 32, &x.c, 16);
    memcpy(bytes + 48, &x.d, 16);
}

/* base[index[0]], ..., base[index[7]] */
ALWAYS_INLINE Block block_gather(const Word *base, const uint32_t *index) {
    return (Block){{base[index[0]], base[index[1]]},
                   {base[index[2]], base[index[3]]},
                   {base[index[4]], base[index[5]]},
                   {base[index[6]], base[index[7]]}};
}

ALWAYS_INLINE Block block_and(Block x, Block y) {
    return (Block){x.a & y.a, x.b & y.b, x.c & y.c, x.d & y.d};
}

ALWAYS_INLINE Block block_or(Block x, Block y) {
    return (Block){x.a | y.a, x.b | y.b, x.c | y.c, x.d | y.d};
}

/* x & ~y */
ALWAYS_INLINE Block block_minus(Block x, Block y) {
    return (Block){x.a & ~y.a, x.b & ~y.b, x.c & ~y.c, x.d & ~y.d};
}

ALWAYS_INLINE bool block_any(Block x) {
    WordPair all = x.a | x.b | x.c | x.d;
    return (all[0] | all[1]) != 0;
}

ALWAYS_INLINE uint32_t pair_nonzero(WordPair pair) {
    return (uint32_t)(pair[0] != 0) | (uint32_t)(pair[1] != 0) << 1;
}

/* Bit i is set when word i is not zero. */
ALWAYS_INLINE uint32_t block_nonzero(Block x) {
    return pair_nonzero(x.a) | pair_nonzero(x.b) << 2 | pair_nonzero(x.c) << 4 | pair_nonzero(x.d) << 6;
}

/* Likewise for the sixteen 32-bit numbers and the thirty-two 16-bit ones, in the order of memory. */
ALWAYS_INLINE uint32_t block_nonzero_halves(Block x) {
    uint32_t halves[16], nonzero = 0;
    block_store(halves, x);
    for (uint32_t i = 0; i < 16; i++)
        nonzero |= (uint32_t)(halves[i] != 0) << i;
    return nonzero;
}

ALWAYS_INLINE uint32_t block_nonzero_quarters(Block x) {
    uint16_t quarters[32];
    uint32_t nonzero = 0;
    block_store(quarters, x);
    for (uint32_t i = 0; i < 32; i++)
        nonzero |= (uint32_t)(quarters[i] != 0) << i;
    return nonzero;
}

ALWAYS_INLINE Block block_broadcast(Word word) {
    return (Block){{word, word}, {word, word}, {word, word}, {word, word}};
}
