// Which cells are live after n steps, and which cells feed them. The CPU and the CUDA kernels share this file.
//
// A walk lives in an orthant. After n steps it is on the coset start + n drift + L, where L has a triangular basis
// with the strides on its diagonal. So a coordinate has one residue modulo its stride, given the coordinates before
// it, and is stored in slot coordinate / stride.
//
// An axis may have a sink: one period of cells below its wall, where a walk that crosses the wall stays for good.
// The walks that never cross are all walks, less those that do. A start of +1 in the sink counts the first, and a start
// of -1 at the true point brings the second into the sink. So with a signed start for each set of sinks, the count is
// what ends in all of them, and a cell that cannot get there is dead. docs/algorithms.md works through an example.
#ifndef GPUWALKS_LATTICE_H
#define GPUWALKS_LATTICE_H
#ifndef GPUWALKS_MODULAR_H
#include "modular.h"
#endif

constexpr int MAX_AXES = 12;
constexpr int FREE = -1, SINK = -2;
constexpr int NO_CUT = 1 << 30;  // more room than any axis has

// gpuwalks/counting/planning/packing.py writes a flat array of ints: a Plan, its steps, its cuts and its bundles. Each
// of the last two lists starts with its length. The tables of rules.h come last.
struct Axis {
  int start, drift;
  int up, down;  // the longest step each way
  int top;       // no live cell is ever above this
  int end;       // the coordinate at which walks are counted, or FREE, or SINK
  int period;    // period * e_k is in L; 0 where the axis is not folded
  int stride;
  int shear[MAX_AXES];  // the later coordinates of this axis' basis vector
};

struct Rules {
  int weighted;  // so many steps, the last ones, are multiplied by a factor
  // Whether steps take several ticks. Axis 0 then counts the ticks that a walk has waited: one step raises it by 1, and
  // the others bring it back to 0.
  int delayed;
  int holes, finish, tally;  // where their tables begin, in ints from the start of the plan; 0 for none
};

struct Plan {
  int axes, terms, steps;  // `terms` is the number of ticks, with that of the start
  Axis axis[MAX_AXES];
  Rules rules;
};

struct Cut {  // no step takes more than `rate` off these axes together
  int axes, rate;
};

SHARED const int* steps_of(const Plan& plan) { return reinterpret_cast<const int*>(&plan + 1); }
SHARED const int* cuts_of(const Plan& plan) { return steps_of(plan) + plan.steps * plan.axes; }

SHARED bool is_waiting(const Plan& plan, const int* point) { return plan.rules.delayed && point[0]; }

// The live coordinates of one axis after some number of steps.
struct Span {
  int floor, ceiling;  // both included
  int safe;            // from here up the wall is out of reach, and cells take in those whole periods above them
  int slots;
};

// Most strides are 1, and a division takes longer than the test.
SHARED int quotient(int value, int stride) { return stride > 1 ? value / stride : value; }

SHARED int residue(i64 value, int modulus) {
  if (modulus == 1) return 0;
  int rest = int(value % modulus);
  return rest < 0 ? rest + modulus : rest;
}

// A sink is [down, down + period), so that one step from it neither goes below 0 nor reaches the wall.
// With unit steps and period 2, the coordinates are:
//
//     0   1   2   3 | 4   5   6 ...
//         sink      | the heights 0, 1, 2 ... over the wall
//
// Whatever lands on 0 or 3 is moved into the sink by whole periods, so that it stays on its coset.
SHARED int wall_of(const Axis& axis) { return axis.end == SINK ? axis.down + axis.period + axis.up : 0; }
SHARED int in_sink(const Axis& axis, int coordinate) {
  return axis.down + residue(coordinate - axis.down, axis.period);
}
// The highest coordinate that is counted. On a free axis it is -1, the first that is not.
SHARED int goal_of(const Axis& axis) { return axis.end == SINK ? wall_of(axis) - 1 : axis.end; }

// A walk must be able to get here in n steps, and to its goal in the steps that are left. An axis without a goal is
// folded once its walks have risen a whole period past the height from which they cannot come back to the wall.
SHARED Span span_at(const Plan& plan, int k, int n) {
  const Axis& axis = plan.axis[k];
  i64 left = plan.terms - 1 - n;
  i64 floor = most<i64>(0, axis.start - i64(n) * axis.down);
  const i64 reach = axis.start + i64(n) * axis.up;
  i64 ceiling = least<i64>(axis.top, reach);
  i64 safe = ceiling + 1;
  if (axis.end != FREE) {
    floor = axis.end == SINK ? 0 : most<i64>(floor, axis.end - left * axis.up);
    ceiling = least<i64>(ceiling, goal_of(axis) + left * axis.down);
  } else if (axis.period && left * axis.down + axis.period <= least<i64>(reach, axis.top + 1)) {
    safe = left * axis.down;
    ceiling = safe + axis.period - 1;
    floor = least(floor, safe);
  }
  if (axis.end == FREE && k == plan.axes - 1) floor = 0;  // a cut may fold it to any height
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
    if (k < outer && point[k] < wall_of(axis) && point[k] != in_sink(axis, point[k])) return false;
    for (int later = k + 1; later < plan.axes; later++)
      if (axis.shear[later]) base[later] += (point[k] - base[k]) / axis.stride * axis.shear[later];
  }
  return true;
}

// How far the later axes can still fall together, once the first `outer` have come down from `point` to their goals:
// room[m] is for the later axes in the bit mask m. False if the first ones alone cannot make it.
SHARED bool find_room(const Plan& plan, int outer, int n, const int* point, int* room) {
  for (int m = 0; m < 1 << (plan.axes - outer); m++) room[m] = NO_CUT;
  const Cut* cuts = reinterpret_cast<const Cut*>(cuts_of(plan) + 1);
  for (int c = 0; c < *cuts_of(plan); c++) {
    i64 rest = i64(plan.terms - 1 - n) * cuts[c].rate;
    for (int k = 0; k < outer; k++)
      if (cuts[c].axes >> k & 1) rest -= most(0, point[k] - goal_of(plan.axis[k]));
    if (rest < 0) return false;
    room[cuts[c].axes >> outer] = int(least<i64>(room[cuts[c].axes >> outer], rest));
  }
  return true;
}

// The last axis has no sink. Above this ceiling its cells are dropped, or if it is free, folded: no walk from there
// crosses its wall and is counted.
SHARED int lowest_ceiling(const Axis& z) { return z.end == FREE ? z.stride - 1 : z.end; }
SHARED int last_ceiling(const Axis& z, const Span& span, int room) {
  return least(span.ceiling, lowest_ceiling(z) + room);
}
SHARED bool last_folds(const Plan& plan, const Span& span) {
  return plan.axis[plan.axes - 1].end == FREE && (span.safe <= span.ceiling || *cuts_of(plan));
}

// Calls visit(entry, step) for each entry of the table one step earlier that feeds `point`, or a point that folds or
// sinks onto it, through one of `count` steps.
template <class Visit> SHARED void for_each_source(const Plan& plan, const int* steps, int count, const Span* before,
                                                   const Span* spans, int outer, const int* point, Visit visit) {
  // `image` runs like an odometer, by whole periods, through the points that land on `point`.
  auto lowest = [&](int k) { return point[k] < wall_of(plan.axis[k]) ? point[k] % plan.axis[k].period : point[k]; };
  const bool waiting = is_waiting(plan, point);
  int image[MAX_AXES];
  for (int k = 0; k < outer; k++) image[k] = lowest(k);
  for (bool more = true; more;) {
    for (int s = 0; s < count; s++) {
      const int* step = steps + s * plan.axes;
      i64 entry = 0;
      bool inside = !waiting || step[0] > 0;
      for (int k = 0; k < outer && inside; k++) {
        int from = image[k] - step[k];
        inside = from >= before[k].floor && from <= before[k].ceiling;
        entry = entry * before[k].slots + quotient(from, plan.axis[k].stride);
      }
      if (inside) visit(entry, step);
    }
    more = false;
    for (int k = 0; k < outer && !more; k++) {
      const Axis& axis = plan.axis[k];
      image[k] += axis.period;
      more = image[k] < (point[k] < spans[k].safe ? wall_of(axis) : before[k].ceiling + axis.up + 1);
      if (!more) image[k] = lowest(k);
    }
  }
}

// Whether the first `outer` coordinates are where walks are counted.
SHARED bool at_end(const Plan& plan, int outer, const int* point) {
  for (int k = 0; k < outer; k++) {
    const Axis& axis = plan.axis[k];
    if (axis.end != FREE && (point[k] < axis.end || point[k] > goal_of(axis))) return false;
  }
  return true;
}

// The weight of the first `outer` coordinates before any step: 1, -1 or 0.
SHARED int start_weight(const Plan& plan, int outer, const int* point) {
  int weight = 1;
  for (int k = 0; k < outer; k++) {
    const Axis& axis = plan.axis[k];
    if (point[k] == axis.start)
      weight = axis.end == SINK ? -weight : weight;
    else if (axis.end != SINK || point[k] != in_sink(axis, axis.start))
      return 0;
  }
  return weight;
}

#endif
