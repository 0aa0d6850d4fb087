// The loops of simd.h for vectors of VECTOR_BYTES. Nothing here has external linkage, and no standard template is
// used: the linker could hand a copy with wide instructions to code that runs on every CPU.
#include "product_loops.h"
#include "row_loops.h"
#include "sum_loops.h"
#include "weight_loops.h"

namespace {

template <class T> constexpr Loops LOOPS{bound_rows,           plan_sweep,      clear_cells<T>, add_rows<T>,
                                         add_weighted_rows<T>, trim_rows<T>,    move_cells<T>,  tally_cells<T>,
                                         sum_cells<T>,         add_multiple<T>, scale_each<T>};

constexpr Simd loops(const char* name) { return Simd{name, VECTOR_BYTES, LOOPS<u16>, LOOPS<u32>}; }

}  // namespace
