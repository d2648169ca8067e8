// Code between SMI_TARGET_BEGIN and SMI_TARGET_END may use the named instructions. Compiler flags cannot do this job:
// they would also build the shared inline functions that way, and the linker may hand that copy to any caller.
#pragma once

#define SMI_PRAGMA(text) _Pragma(#text)

#ifdef __clang__
#define SMI_TARGET_BEGIN(features) \
  SMI_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define SMI_TARGET_END SMI_PRAGMA(clang attribute pop)
#else
#define SMI_TARGET_BEGIN(features) SMI_PRAGMA(GCC push_options) SMI_PRAGMA(GCC target(features))
#define SMI_TARGET_END SMI_PRAGMA(GCC pop_options)
#endif
