/* The engines that a config can name. */
#pragma once

#include "core/engine/engine.h"

/* GAC. */
EngineBuilder build_auto, build_ct;
/* fPWC. */
EngineBuilder build_pw_ct, build_strfde, build_strfde_ori, build_ct_fde, build_strbit_fde, build_str2_fde;
