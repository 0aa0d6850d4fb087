// Which cells are live after n steps, and which cells feed them. The CPU and the CUDA kernels share this file.
//
// A walk lives in an orthant. After n steps it is on the coset start + n drift + L, where L has a triangular basis
// with the strides on its diagonal. So a coordinate has one residue modulo its stride, given the coordinates before
// it, and is stored in slot coordinate / stride.
#ifndef GPUWALKS_LATTICE_H
#define GPUWALKS_LATTICE_H
#ifndef GPUWALKS_MODULAR_H
#include "modular.h"
#endif

constexpr int MAX_AXES = 12;
constexpr int FREE = -1;

// gpuwalks/counting/plan.py writes these two structs as a flat array of ints.
struct Axis {
  int start, drift;
  int up, down;  // the longest step each way
  int top;       // no live cell is ever above this
  int end;       // the coordinate at which walks are counted, or FREE
  int period;    // period * e_k is in L; 0 where the axis is not folded
  int stride;
  int shear[MAX_AXES];  // the later coordinates of this axis' basis vector
};

struct Plan {
  int axes, terms, steps;
  Axis axis[MAX_AXES];
};

struct Span {
  int floor, ceiling;  // both included
  int safe;            // from here up the wall is out of reach, and cells take in those whole periods above them
  int slots;
};

SHARED int residue(i64 value, int modulus) {
  if (modulus == 1) return 0;
  int rest = int(value % modulus);
  return rest < 0 ? rest + modulus : rest;
}

SHARED Span span_at(const Plan& plan, int k, int n) {
  const Axis& axis = plan.axis[k];
  i64 left = plan.terms - 1 - n;
  i64 floor = most<i64>(0, axis.start - i64(n) * axis.down);
  const i64 reach = axis.start + i64(n) * axis.up;
  i64 ceiling = least<i64>(axis.top, reach);
  i64 safe = ceiling + 1;
  if (axis.end != FREE) {
    floor = most<i64>(floor, axis.end - left * axis.up);
    ceiling = least<i64>(ceiling, axis.end + left * axis.down);
  } else if (axis.period && left * axis.down + axis.period <= least<i64>(reach, axis.top + 1)) {
    safe = left * axis.down;
    ceiling = safe + axis.period - 1;
    floor = least(floor, safe);
  }
  return Span{int(floor), int(ceiling), int(safe), int(ceiling) / axis.stride + 1};
}

// A table has an entry for each choice of slots on the first `outer` axes, the first axis running slowest.
SHARED i64 table_size(const Span* spans, int outer) {
  i64 size = 1;
  for (int k = 0; k < outer; k++) size *= spans[k].slots;
  return size;
}

// The point of a table entry; the later axes get their slot 0. False if the point is outside the spans.
SHARED bool locate(const Plan& plan, const Span* spans, int outer, int n, i64 entry, int* point) {
  i64 base[MAX_AXES];
  for (int k = plan.axes - 1; k >= 0; k--) {
    base[k] = plan.axis[k].start + i64(n) * plan.axis[k].drift;
    point[k] = 0;
    if (k == 0 && outer > 0) {
      point[k] = int(entry);
    } else if (k < outer) {
      point[k] = int(entry % spans[k].slots);
      entry /= spans[k].slots;
    }
  }
  for (int k = 0; k < plan.axes; k++) {
    const Axis& axis = plan.axis[k];
    point[k] = point[k] * axis.stride + residue(base[k], axis.stride);
    if (k < outer && (point[k] < spans[k].floor || point[k] > spans[k].ceiling)) return false;
    i64 multiple = (point[k] - base[k]) / axis.stride;
    for (int later = k + 1; later < plan.axes; later++) base[later] += multiple * axis.shear[later];
  }
  return true;
}

// Calls visit(entry, step) for each entry of the table one step earlier that feeds `point`, or a point that folds
// onto it. `steps` holds plan.axes ints a step.
template <class Visit> SHARED void for_each_source(const Plan& plan, const int* steps, const Span* before,
                                                   const Span* spans, int outer, const int* point, Visit visit) {
  int image[MAX_AXES];
  for (int k = 0; k < outer; k++) image[k] = point[k];
  for (bool more = true; more;) {
    for (int s = 0; s < plan.steps; s++) {
      const int* step = steps + s * plan.axes;
      i64 entry = 0;
      bool inside = true;
      for (int k = 0; k < outer && inside; k++) {
        int from = image[k] - step[k];
        inside = from >= before[k].floor && from <= before[k].ceiling;
        entry = entry * before[k].slots + from / plan.axis[k].stride;
      }
      if (inside) visit(entry, step);
    }
    more = false;
    for (int k = 0; k < outer && !more; k++) {
      if (point[k] < spans[k].safe) continue;
      image[k] += plan.axis[k].period;
      more = image[k] <= before[k].ceiling + plan.axis[k].up;
      if (!more) image[k] = point[k];
    }
  }
}

// Whether the first `outer` coordinates are where walks are counted.
SHARED bool at_end(const Plan& plan, int outer, const int* point) {
  for (int k = 0; k < outer; k++)
    if (plan.axis[k].end != FREE && plan.axis[k].end != point[k]) return false;
  return true;
}

#endif
