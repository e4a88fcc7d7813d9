#include "portfolio/race/board.h"

#include "core/base/bits.h"

/* `version` is twice the number of the posting held, counting from 1, and odd during a write. A reader
 * that sees the same version before and after has read one whole posting. */
typedef struct {
    _Atomic uint64_t version, header, cells[2 * SHORT_NOGOOD];
} Slot;

struct Board {
    _Atomic uint64_t posted;
    Slot *slots;
    uint64_t capacity;
};

Board *board_create(Arena *arena, size_t capacity) {
    Board *board = NEW_ALIGNED(arena, Board, 1);
    board->capacity = bit(highest_bit(2 * MAX(capacity, 8) - 1));
    board->slots = NEW(arena, Slot, board->capacity);
    return board;
}

void board_post(Board *board, uint32_t author, const Literal *literals, uint32_t count) {
    uint64_t number = atomic_fetch_add(&board->posted, 1) + 1;
    Slot *slot = &board->slots[number & (board->capacity - 1)];
    uint64_t version = atomic_load(&slot->version);
    /* Another writer, a lap away, is in this slot. */
    if (version % 2 || version > 2 * number ||
        !atomic_compare_exchange_strong(&slot->version, &version, version + 1))
        return;
    atomic_store_explicit(&slot->header, (uint64_t)author << 32 | count, memory_order_release);
    for (size_t i = 0; i < count; i++) {
        atomic_store_explicit(&slot->cells[2 * i], (uint64_t)literals[i].var << 2 | literals[i].op,
                              memory_order_release);
        atomic_store_explicit(&slot->cells[2 * i + 1], (uint64_t)literals[i].index, memory_order_release);
    }
    atomic_store(&slot->version, 2 * number);
}

bool board_read(const Board *board, uint64_t *cursor, Posting *posting) {
    uint64_t posted = atomic_load(&board->posted);
    if (posted - *cursor > board->capacity)
        *cursor = posted - board->capacity;
    while (*cursor < posted) {
        uint64_t number = ++*cursor;
        const Slot *slot = &board->slots[number & (board->capacity - 1)];
        if (atomic_load(&slot->version) != 2 * number)
            continue;
        uint64_t header = atomic_load(&slot->header);
        posting->author = (uint32_t)(header >> 32);
        posting->count = (uint32_t)header;
        for (size_t i = 0; i < posting->count; i++) {
            uint64_t subject = atomic_load(&slot->cells[2 * i]);
            posting->literals[i] = (Literal){(Var)(subject >> 2), (LiteralOp)(subject & 3),
                                             (Index)atomic_load(&slot->cells[2 * i + 1])};
        }
        if (atomic_load(&slot->version) == 2 * number)
            return true;
    }
    return false;
}
