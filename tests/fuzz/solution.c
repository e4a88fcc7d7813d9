#include "core/read/solution.h"

#include "core/base/bits.h"
#include "core/read/cursor.h"
#include "core/read/read.h"
#include "tests/fuzz/harness.h"

static const char *const instances[] = {
    "<instance><variables><array id='x' size='[2][2]'><domain for='x[0][] x[1][0]'>-1..3</domain></array>"
    "<var id='s' type='symbolic'>a b</var><var id='y'>0 1</var></variables>"
    "<constraints><allDifferent>x[0][]</allDifferent><intension>ne(s,b)</intension></constraints>"
    "<objectives><minimize>div(6,x[1][0])</minimize></objectives></instance>",
    "<instance><domains><domain name='D'>0..2</domain></domains><variables><variable name='A' domain='D'/>"
    "<variable name='B' domain='D'/></variables><constraints>"
    "<constraint scope='A B' reference='global:allDifferent'/></constraints></instance>",
    "p cnf 3 2\n1 -2 0\n2 3 0\n",
};

/* The first byte picks the instance. */
void fuzz_one(Arena *arena, Text input) {
    if (!input.length)
        return;
    Text instance = text_of(instances[(unsigned char)input.bytes[0] % COUNT_OF(instances)]);
    const Model *model = read_model_from(arena, source_of_memory(arena, instance, instance.length));
    Text printed = {input.bytes + 1, input.length - 1};
    Verdict verdict = check_solution_from(arena, model, source_of_memory(arena, printed, 64));
    demand(verdict.valid || verdict.reason[0], "a rejection has a reason");
}
