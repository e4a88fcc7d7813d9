#include <string.h>

#include "runs/results/study.h"
#include "tests/fuzz/harness.h"

void fuzz_one(Arena *arena, Text input) {
    Records records = {0};
    demand(records_parse(arena, &records, "results", input.bytes, input.length) <= input.length,
           "the sound part lies inside the file");
    for (size_t i = 0; i < records.count; i++) {
        Records again = {0};
        const char *line = record_format(arena, &records.items[i]);
        records_parse(arena, &again, "again", line, strlen(line));
        demand(again.count == 1 && again.items[0].outcome == records.items[i].outcome, "a record reads back");
    }
    if (records.count)
        study_build(arena, records);
}
