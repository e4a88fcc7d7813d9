#include "core/read/parser.h"

static uint32_t parse_index(Cursor *cursor, const Declaration *array, uint32_t dimension) {
    Value index = cursor_integer(cursor);
    if (index < 0 || index >= array->dimensions[dimension])
        CURSOR_FAIL(cursor, "index %lld is outside '%s', whose indices there are 0..%u", (long long)index,
                    array->name, array->dimensions[dimension] - 1);
    return (uint32_t)index;
}

static void parse_indices(Cursor *cursor, Selection *selection, uint32_t dimension) {
    const Declaration *array = selection->declaration;
    uint32_t low = 0, high = array->dimensions[dimension] - 1;
    bool ranged = true;
    if (cursor_peek(cursor) != ']') {
        low = parse_index(cursor, array, dimension);
        ranged = cursor_accept_text(cursor, "..");
        high = ranged ? parse_index(cursor, array, dimension) : low;
    }
    if (low > high)
        CURSOR_FAIL(cursor, "the range %u..%u runs backwards", low, high);
    cursor_expect(cursor, ']');
    selection->low[dimension] = low;
    selection->high[dimension] = high;
    selection->ranged |= (uint32_t)ranged << dimension;
    selection->count *= high - low + 1;
}

void parse_selection(Cursor *cursor, const Declaration *declaration, Selection *selection) {
    selection->declaration = declaration;
    selection->ranged = 0;
    selection->count = 1;
    uint32_t given = 0;
    for (; given < declaration->dimension_count && cursor_accept(cursor, '['); given++)
        parse_indices(cursor, selection, given);
    if (given < declaration->dimension_count || cursor_touches(cursor, '['))
        CURSOR_FAIL(cursor, "'%s' takes %u %s", declaration->name, declaration->dimension_count,
                    declaration->dimension_count == 1 ? "index" : "indices");
}

size_t selection_cell(const Selection *selection, size_t n) {
    size_t cell = 0, stride = 1;
    for (uint32_t d = selection->declaration->dimension_count; d-- > 0;) {
        size_t index = selection->low[d], width = selection->high[d] - index + 1;
        if (width > 1) {
            index += n % width;
            n /= width;
        }
        cell += index * stride;
        stride *= selection->declaration->dimensions[d];
    }
    return cell;
}
