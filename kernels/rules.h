// What a plan may add to walls and fixed ends: holes, ends that are unions, and tallies by a linear form. The CPU and the
// CUDA kernels share this file; gpuwalks/counting/planning/rules.py writes the tables.
#ifndef GPUWALKS_RULES_H
#define GPUWALKS_RULES_H
#ifndef GPUWALKS_LATTICE_H
#include "lattice.h"
#endif

constexpr int FAR = 1 << 30;  // where a stretch ends that never does

struct Stretch {  // the coordinates [lo, hi) of the last axis
  int lo, hi;
};

// A set of points, as the sorted stretches of each row. Its table has a pitch for each axis, which is 0 where the set
// does not depend on it; then where each row's stretches begin, and where the last row's end; then the stretches.
struct Zone {
  const int* pitch;

  MEMBER i64 row(int outer, const int* point) const {
    i64 index = 0;
    for (int k = 0; k < outer; k++) index += i64(pitch[k]) * point[k];
    return index;
  }
  MEMBER const Stretch* begin(i64 row) const { return reinterpret_cast<const Stretch*>(pitch + pitch[MAX_AXES + row]); }
  MEMBER const Stretch* end(i64 row) const { return begin(row + 1); }
};

SHARED const int* table_at(const Plan& plan, int offset) { return reinterpret_cast<const int*>(&plan) + offset; }
SHARED Zone zone_at(const Plan& plan, int offset) { return Zone{table_at(plan, offset)}; }

SHARED bool has_rules(const Plan& plan) {
  return plan.rules.delayed || plan.rules.holes || plan.rules.finish || plan.rules.tally;
}

// Holes stop a step that lands in them. They do not touch the start, nor a walk that waits there for its step.
SHARED bool has_holes(const Plan& plan, int n, const int* point) {
  return plan.rules.holes && n && !is_waiting(plan, point);
}

// A walk that ends at a point after n ticks belongs to the term (base + rate n + slopes . point) / unit, if that is
// whole and below `count`. The table has the count, and then each of the others in two ints.
struct Tally {
  const int* table;

  MEMBER int count() const { return table[0]; }
  MEMBER i64 number(int k) const { return i64(u64(u32(table[2 * k + 2])) << 32 | u32(table[2 * k + 1])); }
  MEMBER i64 unit() const { return number(2); }
  MEMBER i64 slope(int axis) const { return number(3 + axis); }
  MEMBER i64 value(int n, int axes, const int* point) const {
    i64 sum = number(0) + number(1) * n;
    for (int k = 0; k < axes; k++) sum += slope(k) * point[k];
    return sum;
  }
  MEMBER int term(i64 value) const {  // or -1
    const i64 index = unit() == 1 ? value : value % unit() ? -1 : value / unit();
    return index >= 0 && index < count() ? int(index) : -1;
  }
};

SHARED Tally tally_of(const Plan& plan) { return Tally{table_at(plan, plan.rules.tally)}; }

#endif
