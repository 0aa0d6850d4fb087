// The kernels for any model, on packed rows: one time step for a batch of models, each with the same number of moduli
// ("lanes", a power of two up to 32). The length is read from the card, so that one graph serves for all lengths.
// The host puts modular.h, lattice.h and rules.h in front. No kernel has a barrier or shared memory.
//
// plan_rows does the geometry, once for all lanes, and leaves a list of live rows with the segments that feed them.
// add_rows then only adds. Cells are packed, with the lanes innermost, so that a warp reads whole lines.
// Where a plan has a delay or tables, apply_rules follows, and does the counting.

struct Row {  // an entry of a model's table: slots [lo, hi) are the cells from `cell` on
  i64 cell;
  int lo, hi;
};

struct Segment {  // cell i of a new row adds the old cell offset + i, for i in [lo, hi)
  i64 offset;
  int lo, hi;  // hi passes the row's length only where the last cell takes in those above it
};

struct LiveRow {
  i64 cell, first_segment;
  int length, segments, model;
  int counted;  // the one cell that is at the end, or ALL_CELLS, or NO_CELL
};

struct Used {
  u64 rows, segments, cells;
};

constexpr int ALL_CELLS = -1, NO_CELL = -2;
constexpr int MEASURE = 0, WITH_POINTS = 2;  // modes of plan_rows; 1 is a plain count
constexpr int BINS = 1024;                   // partial sums for each model: atomics on one address would queue up
constexpr u64 TALLY_MARK = 1ull << 62;       // the thread that takes a tally past it takes off a multiple of the modulus
constexpr int UNROLL = 4;                    // independent loads in flight for each thread

// A thread for each table entry, blockIdx.y for the model. `starts` has the offsets of each model's plan and table.
// Where the batch has weights, each model has `weights` factors, the first of them 1, and a segment names its own.
extern "C" __global__ void __launch_bounds__(128, 4)
    plan_rows(const int* plans, const i64* starts, const Row* old_tables, Row* new_tables, LiveRow* live,
              Segment* segments, int* segment_factors, int* points, Used* used, const int* length, int* next_length,
              int mode, int weights) {
  const int model = blockIdx.y, n = *length;
  const Plan& plan = *reinterpret_cast<const Plan*>(plans + starts[2 * model]);
  if (model == 0 && blockIdx.x == 0 && threadIdx.x == 0) *next_length = n + 1;
  if (n >= plan.terms) return;
  const Row* old_table = old_tables + starts[2 * model + 1];
  Row* table = new_tables + starts[2 * model + 1];
  const int outer = plan.axes - 1;
  const Axis& z = plan.axis[outer];
  Span before[MAX_AXES], spans[MAX_AXES];
  for (int k = 0; k < plan.axes; k++) before[k] = span_at(plan, k, most(n - 1, 0)), spans[k] = span_at(plan, k, n);
  const Span zs = spans[outer];

  const i64 size = table_size(spans, outer);
  for (i64 entry = i64(blockIdx.x) * blockDim.x + threadIdx.x; entry < size; entry += i64(gridDim.x) * blockDim.x) {
    table[entry] = Row{0, 0, 0};
    int point[MAX_AXES], room[2];
    if (!locate(plan, spans, outer, n, entry, point) || !find_room(plan, outer, n, point, room)) continue;
    const int z0 = point[outer];
    int floor = zs.floor, ceiling = last_ceiling(z, zs, room[1]);
    bool folding = last_folds(plan, zs);
    if (has_holes(plan, n, point)) {  // one at an end of the row shortens it
      const Zone holes = zone_at(plan, plan.rules.holes);
      const Stretch *first = holes.begin(holes.row(outer, point)), *end = holes.end(holes.row(outer, point));
      if (first < end && first->lo == 0 && first->hi == FAR) continue;
      if (first < end && first->lo == 0) floor = most(floor, first->hi);
      if (first < end && end[-1].hi == FAR) ceiling = least(ceiling, end[-1].lo - 1), folding = false;
    }
    const int bottom = (floor - z0 + z.stride - 1) / z.stride, top = (ceiling - z0 + z.stride) / z.stride;

    // Calls visit(offset, lo, hi, step) in the new row's slots. Before the first step, a model's cells are 1 and -1.
    auto for_each_segment = [&](auto visit) {
      if (n == 0) {
        const int slot = z.start / z.stride, weight = start_weight(plan, outer, point);
        if (weight && (folding || slot < top)) visit(i64(2 * model + (weight < 0)) - slot, slot, slot + 1, nullptr);
        return;
      }
      for_each_source(plan, steps_of(plan), plan.steps, before, spans, outer, point, [&](i64 from, const int* step) {
        const Row source = old_table[from];
        const int shift = (z0 - step[outer] - residue(z0 - step[outer], z.stride)) / z.stride;
        const int lo = most(source.lo - shift, bottom),
                  hi = folding ? source.hi - shift : least(source.hi - shift, top);
        if (lo < hi) visit(source.cell - source.lo + shift, lo, hi, step);
      });
    };
    int lo = top - 1, hi = 0, count = 0;
    for_each_segment(
        [&](i64, int from, int to, const int*) { lo = least(lo, from), hi = most(hi, least(to, top)), count++; });
    if (count == 0) continue;

    const i64 index = atomicAdd(&used[n].rows, u64(1)), cell = atomicAdd(&used[n].cells, u64(hi - lo));
    i64 next = atomicAdd(&used[n].segments, u64(count));
    table[entry] = Row{cell, lo, hi};
    if (mode == MEASURE) continue;
    int counted = z.end == FREE ? ALL_CELLS : z.end / z.stride - lo;
    if (!at_end(plan, outer, point) || (z.end != FREE && (counted < 0 || z.end % z.stride != z0))) counted = NO_CELL;
    if (has_rules(plan)) counted = NO_CELL;
    live[index] = LiveRow{cell, next, hi - lo, count, model, counted};
    for_each_segment([&](i64 offset, int from, int to, const int* step) {
      if (weights) {
        const int place = step ? int(step - steps_of(plan)) / plan.axes - (plan.steps - plan.rules.weighted) : -1;
        segment_factors[next] = model * weights + most(place + 1, 0);
      }
      segments[next++] = Segment{offset + lo, from - lo, to - lo};
    });
    if (mode == WITH_POINTS) {
      point[outer] = z0 + lo * z.stride;
      for (int k = 0; k < plan.axes; k++) points[index * plan.axes + k] = point[k];
    }
  }
}

// A team of threads for each live row; a thread keeps its lane. Cost for each cell and lane: one load a step, of which
// the caches serve all but about one, and one store.
template <bool WEIGHTED>
SHARED void add_live_rows(const LiveRow* live, const Segment* segments, const int* segment_factors, const u32* factors,
                          const Used* used, const u32* moduli, const u32* old_cells, u32* new_cells, u64* bins,
                          const int* length, int terms, int lanes, int team) {
  const int n = *length;
  if (n >= terms) return;
  const i64 thread = i64(blockIdx.x) * blockDim.x + threadIdx.x, teams = i64(gridDim.x) * blockDim.x / team;
  const int lane = int(thread % lanes), first = int(thread % team) / lanes, stride = team / lanes;
  const u32* from = old_cells + lane;
  int model = 0;
  u32 total = 0;
  for (i64 r = thread / team, rows = used[n].rows; r < rows; r += teams) {
    const LiveRow row = live[r];
    if (row.model != model && total) atomicAdd(&bins[i64(model) * BINS + thread % BINS], u64(total)), total = 0;
    model = row.model;
    const u32 p = moduli[model * lanes + lane];
    for (int base = first; base < row.length; base += UNROLL * stride) {
      u32 sums[UNROLL] = {}, folded = 0;
      const int to_last = row.length - 1 - base;
      const bool has_last = to_last < UNROLL * stride && (to_last & (stride - 1)) == 0;
      for (int s = 0; s < row.segments; s++) {
        const Segment segment = segments[row.first_segment + s];
        const int hi = least(segment.hi, row.length);
        const u32* factor = WEIGHTED ? factors + 2 * (i64(segment_factors[row.first_segment + s]) * lanes + lane) : from;
        const u32 weight = WEIGHTED ? factor[0] : 1, quotient = WEIGHTED ? factor[1] : 0;
        auto term = [&](int i) {  // Shoup's product, with quotient = floor(2^32 weight / p)
          const u32 cell = __ldg(from + (segment.offset + i) * lanes);
          const u32 product = cell * weight - __umulhi(cell, quotient) * p;
          return WEIGHTED ? least(product, product - p) : cell;
        };
#pragma unroll
        for (int u = 0; u < UNROLL; u++) {
          const int i = base + u * stride;
          if (i >= segment.lo && i < hi) sums[u] = add_mod(sums[u], term(i), p);
        }
        if (has_last)
          for (int i = most(segment.lo, row.length); i < segment.hi; i++) folded = add_mod(folded, term(i), p);
      }
#pragma unroll
      for (int u = 0; u < UNROLL; u++) {
        const int i = base + u * stride;
        if (i >= row.length) break;
        const u32 sum = i == row.length - 1 ? add_mod(sums[u], folded, p) : sums[u];
        __stcg(new_cells + (row.cell + i) * lanes + lane, sum);
        if (row.counted == ALL_CELLS || row.counted == i) total = add_mod(total, sum, p);
      }
    }
  }
  if (total) atomicAdd(&bins[i64(model) * BINS + thread % BINS], u64(total));
}

extern "C" __global__ void __launch_bounds__(128, 4)
    add_rows(const LiveRow* live, const Segment* segments, const Used* used, const u32* moduli, const u32* old_cells,
             u32* new_cells, u64* bins, const int* length, int terms, int lanes, int team) {
  add_live_rows<false>(live, segments, nullptr, nullptr, used, moduli, old_cells, new_cells, bins, length, terms, lanes,
                       team);
}

extern "C" __global__ void __launch_bounds__(128, 4)
    add_weighted_rows(const int* segment_factors, const u32* factors, const LiveRow* live, const Segment* segments,
                      const Used* used, const u32* moduli, const u32* old_cells, u32* new_cells, u64* bins,
                      const int* length, int terms, int lanes, int team) {
  add_live_rows<true>(live, segments, segment_factors, factors, used, moduli, old_cells, new_cells, bins, length, terms,
                      lanes, team);
}

// For a batch of one model, with teams as in add_rows: clears the holes in the new rows, and counts their ends.
extern "C" __global__ void __launch_bounds__(128, 4)
    apply_rules(const int* plans, const int* points, u64* tallies, const LiveRow* live, const Used* used,
                const u32* moduli, u32* cells, u64* bins, const int* length, int terms, int lanes, int team) {
  const int n = *length;
  if (n >= terms) return;
  const Plan& plan = *reinterpret_cast<const Plan*>(plans);
  const int outer = plan.axes - 1;
  const Axis& z = plan.axis[outer];
  const Tally tally = tally_of(plan);
  const i64 thread = i64(blockIdx.x) * blockDim.x + threadIdx.x, teams = i64(gridDim.x) * blockDim.x / team;
  const int lane = int(thread % lanes), member = int(thread % team) / lanes, stride = team / lanes;
  const u32 p = moduli[lane];
  u32 total = 0;
  for (i64 r = thread / team, rows = used[n].rows; r < rows; r += teams) {
    const LiveRow row = live[r];
    const int* point = points + r * plan.axes;
    // Calls visit(i) for this thread's cells in a stretch. A cell always has the same thread, so it is cleared first.
    auto for_each_cell = [&](Stretch stretch, auto visit) {
      const int lo = (most(stretch.lo - point[outer], 0) + z.stride - 1) / z.stride;
      const int hi = least((most(stretch.hi - point[outer], 0) + z.stride - 1) / z.stride, row.length);
      for (int i = lo + ((member - lo) & (stride - 1)); i < hi; i += stride) visit(i);
    };
    u32* mine = cells + row.cell * lanes + lane;
    if (has_holes(plan, n, point)) {
      const Zone holes = zone_at(plan, plan.rules.holes);
      for (const Stretch *hole = holes.begin(holes.row(outer, point)), *end = holes.end(holes.row(outer, point));
           hole < end; hole++)
        for_each_cell(*hole, [&](int i) { mine[i64(i) * lanes] = 0; });
    }
    if (!at_end(plan, outer, point)) continue;
    const Stretch wanted = z.end == FREE ? Stretch{0, FAR} : Stretch{z.end, z.end + 1};
    auto count = [&](Stretch part) {
      for_each_cell(Stretch{most(part.lo, wanted.lo), least(part.hi, wanted.hi)}, [&](int i) {
        const u32 cell = mine[i64(i) * lanes];
        if (!plan.rules.tally) total = add_mod(total, cell, p);
        if (!plan.rules.tally || !cell) return;
        const int term = tally.term(tally.value(n, plan.axes, point) + tally.slope(outer) * i * z.stride);
        if (term < 0) return;
        u64* sum = tallies + i64(term) * lanes + lane;
        const u64 before = atomicAdd(sum, u64(cell));
        if (before < TALLY_MARK && before + cell >= TALLY_MARK) atomicAdd(sum, 0 - TALLY_MARK / 2 / p * p);
      });
    };
    if (!plan.rules.finish) count(wanted);
    if (plan.rules.finish) {
      const Zone finish = zone_at(plan, plan.rules.finish);
      for (const Stretch *part = finish.begin(finish.row(outer, point)), *end = finish.end(finish.row(outer, point));
           part < end; part++)
        count(*part);
    }
  }
  if (total) atomicAdd(&bins[thread % BINS], u64(total));
}

// A warp for each model: adds its bins into sums[model][n][lane], which the host reduces, and clears them.
extern "C" __global__ void __launch_bounds__(32)
    gather_bins(u64* bins, const u32* moduli, u64* sums, const int* length, int terms, int lanes) {
  const int model = blockIdx.x, lane = threadIdx.x % lanes, n = *length;
  if (n >= terms) return;
  u64* mine = bins + i64(model) * BINS + threadIdx.x;
  u64 sum = 0;
  for (int i = 0; i < BINS; i += 32) sum += mine[i], mine[i] = 0;
  atomicAdd(&sums[(i64(model) * terms + n) * lanes + lane], sum % moduli[model * lanes + lane]);
}

// Fills an empty table from a checkpoint of one model at length n. Each of its rows is a first point and a length.
extern "C" __global__ void __launch_bounds__(128)
    place_rows(const int* plans, const int* rows, const i64* first_cells, Row* table, i64 count, int n) {
  const Plan& plan = *reinterpret_cast<const Plan*>(plans);
  const int outer = plan.axes - 1;
  for (i64 r = i64(blockIdx.x) * blockDim.x + threadIdx.x; r < count; r += i64(gridDim.x) * blockDim.x) {
    const int* row = rows + r * (plan.axes + 1);
    i64 entry = 0;
    for (int k = 0; k < outer; k++) entry = entry * span_at(plan, k, n).slots + row[k] / plan.axis[k].stride;
    const int lo = row[outer] / plan.axis[outer].stride;
    table[entry] = Row{first_cells[r], lo, lo + row[plan.axes]};
  }
}
