// Every kernel, for the target whose primitives the including file has defined.

#ifdef SMI_X86
#include "kernels/rank_in_lanes.inl"
// These need the ranks.
#include "kernels/follow_in_lanes.inl"
#include "kernels/walk_in_lanes.inl"
#endif

#include "kernels/decode.inl"
#include "kernels/descend.inl"
#include "kernels/follow.inl"
#include "kernels/match.inl"
#include "kernels/order.inl"
#include "kernels/rank_windows.inl"
#include "kernels/scan.inl"
#include "kernels/walk.inl"

constexpr Kernels kTable{kName,       kLanes<int32_t>, orderSymbols, follow,     descend,     walkToMarks,
                         walkToStops, walkToSamples,   decodeLanes,  matchLanes, keepMatches, markWindows,
                         rankWindows, countOnes,       listOnes,     checksum};
