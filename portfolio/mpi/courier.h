/* The thread that does all of a rank's talking, so that ranks hear each other however long a lane's turn
 * or the reading of the file takes. */
#pragma once

#include "portfolio/link.h"

typedef struct Courier Courier;

/* On every rank. `stop` is the solver's. Aborts all the ranks when it cannot go on. */
Courier *courier_start(uint32_t rank, uint32_t ranks, StopFlag *stop);
const Link *courier_link(const Courier *courier);
/* When this rank's solve is over, even if it never came to race. Waits for the others to stop. */
void courier_finish(Courier *courier);
