/* The propagators of the fPWC engines. */
#pragma once

#include "core/encode/dual_graph.h"
#include "core/table/pairwise/table_state.h"

typedef void PostTable(const Posting *posting);

SIMD_DECLARE(PostTable, post_strfde_ori); /* takes mixed_supports */
SIMD_DECLARE(PostTable, post_strfde_add); /* takes additional_supports */
PostTable post_strbit;                    /* takes listed_supports */
PostTable post_str2;                      /* takes none */

/* Posts every table that has a link; they must be pairwise consistent. `postings` is by constraint, and
 * has summarized_supports. */
typedef void PostPwCt(Engine *engine, const DualGraph *graph, const Posting *postings);
SIMD_DECLARE(PostPwCt, post_pw_ct);
