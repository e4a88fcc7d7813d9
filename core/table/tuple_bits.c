#include "core/table/tuple_bits.h"

static void mark_row(Word *bits, const Relation *relation, size_t row, uint32_t column, uint64_t number) {
    for (; column < relation->rows.arity; column++) {
        int64_t cell =
            cell_load(relation->rows.cells, relation->rows.width, row * relation->rows.arity + column);
        number *= relation->sizes[column];
        if (cell < 0)
            for (cell = 0; cell + 1 < relation->sizes[column]; cell++)
                mark_row(bits, relation, row, column + 1, number + (uint64_t)cell);
        number += (uint64_t)cell;
    }
    bitset_add(bits, number);
}

Word *tuple_bits(Arena *arena, const Relation *relation) {
    uint64_t count = tuple_count(relation);
    Word *bits = NEW(arena, Word, words_for(count));
    for (size_t row = 0; row < relation->rows.count; row++) {
        job_poll(arena->job);
        mark_row(bits, relation, row, 0, 0);
    }
    for (size_t w = 0; relation->forbidden && w < words_for(count); w++)
        bits[w] = ~bits[w] & low_bits(count - 64 * w);
    return bits;
}
