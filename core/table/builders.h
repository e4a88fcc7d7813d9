/* The engines that a config can name. */
#pragma once

#include "core/engine/engine.h"

/* The factor-decomposition encoding of the setup's network (see fde.h), built once for all lanes and held
 * as long as the setup's arena. */
const Network *encoded_network(const Setup *setup);

/* GAC. */
EngineBuilder build_auto, build_ct;
/* fPWC. */
EngineBuilder build_pw_ct, build_strfde, build_strfde_ori, build_ct_fde, build_strbit_fde, build_str2_fde;
/* fPWC with the fastest kernel for each table and overlap. */
EngineBuilder build_auto_fde;
/* The same kernels, which skip the revisions that remove too little for their time. */
EngineBuilder build_adaptive;

/* Of the tables that the pairwise kernels revise several times slower than Compact-Table does. */
uint64_t long_table_rows(const Network *network);
/* Whether the tables are so long that `adaptive` keeps only GAC, unless they disagree at the root. */
bool has_costly_lists(const Network *network);
