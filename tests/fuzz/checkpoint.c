#include "portfolio/checkpoint/format.h"
#include "tests/fuzz/harness.h"

enum { CHECKSUM_BYTES = 8 };

/* The input is XORed onto an empty checkpoint, which is then sealed with its checksum: no fuzzer would
 * find that by itself. A first byte other than 0 cuts the file short instead. */
void fuzz_one(Arena *arena, Text input) {
    Bytes bytes = checkpoint_encode(arena, &(Checkpoint){0});
    bytes.count -= CHECKSUM_BYTES;
    while (bytes.count < input.length)
        VEC_PUSH(arena, bytes, 0);
    for (size_t i = 1; i < input.length; i++)
        bytes.items[i] ^= (unsigned char)input.bytes[i];
    uint64_t checksum = checkpoint_checksum(bytes.items, bytes.count);
    for (int i = 0; i < CHECKSUM_BYTES; i++)
        VEC_PUSH(arena, bytes, (unsigned char)(checksum >> 8 * i));
    size_t size = input.length && input.bytes[0] ? input.length : bytes.count;
    Checkpoint checkpoint = checkpoint_decode(arena, COPY(arena, unsigned char, bytes.items, size), size);
    demand(checkpoint_encode(arena, &checkpoint).count == size, "nothing of a checkpoint is lost");
}
