// One time step on the listed chunks of a dense box. The host puts dense.h in front.
//
// Cost for each cell and lane: one multiply-add a term, a quarter of a load a term (of which the caches serve all but
// about one), a reduction of four instructions, and a quarter of a store. There are no masks, barriers or divisions.

// The four words that begin SHIFT words into an aligned quad.
template <int SHIFT> SHARED uint4 load_quad(const char* bytes) {
  const uint4* quad = reinterpret_cast<const uint4*>(bytes);
  const uint2* pair = reinterpret_cast<const uint2*>(bytes);
  const u32* word = reinterpret_cast<const u32*>(bytes);
  if constexpr (SHIFT == 0) {
    return __ldg(quad);
  } else if constexpr (SHIFT == 1) {
    const uint4 low = __ldg(quad);
    return uint4{low.y, low.z, low.w, __ldg(word + 4)};
  } else if constexpr (SHIFT == 2) {
    const uint2 low = __ldg(pair + 1), high = __ldg(pair + 2);
    return uint4{low.x, low.y, high.x, high.y};
  } else {
    const uint4 high = __ldg(quad + 1);
    return uint4{__ldg(word + 3), high.x, high.y, high.z};
  }
}

// Barrett's reduction of sum <= 2^60 modulo p, for 2^30 < p <= 2^31 and inverse = floor(2^61 / p). The quotient is at
// most 1 too small, so the result is below 2 p. It is left so, since a cell only has to fit 32 bits.
SHARED u32 reduced(u64 sum, u32 minus_p, u32 inverse) {
  return u32(sum) + __umulhi(u32(sum >> 29), inverse) * minus_p;
}

struct Step {  // as the arguments of add_chunks, with the stencils of the new phase
  const char* old_cells;
  char* new_cells;
  const u32 *listed, *load_count;
  const Load* loads;
  const Stencil* stencils;
  const Term* terms;
  const uint4* moduli;
  int lanes, ghosts;
};

// Plain C gives one instruction a product. An inline mad.wide.u32 gives three, as ptxas then splits it.
SHARED void add_quad(u64* sums, uint4 quad, u32 weight) {
  sums[0] += u64(quad.x) * weight, sums[1] += u64(quad.y) * weight;
  sums[2] += u64(quad.z) * weight, sums[3] += u64(quad.w) * weight;
}

// Adds the terms of one shift to a thread's sums. `at` points to its quads in the old grid.
template <int SHIFT> SHARED void add_terms(const Term* terms, const Stencil& stencil, const char** at, u64 (*sums)[4]) {
#pragma unroll 1
  for (int t = stencil.first[SHIFT]; t < stencil.first[SHIFT + 1]; t++) {
    const uint4 fields = __ldg(reinterpret_cast<const uint4*>(terms + t));
    const Term term{int(fields.x), fields.y, fields.z, fields.w};
    uint4 quads[QUADS];
    u32 before[QUADS], after[QUADS];
#pragma unroll
    for (int k = 0; k < QUADS; k++) {  // all loads come first, so that they wait together
      const char* source = at[k] + i64(term.quads) * int(sizeof(uint4));
      quads[k] = load_quad<SHIFT % WINDOW>(source);
      if constexpr (SHIFT == WINDOW) {
        const u32* words = reinterpret_cast<const u32*>(source);
        before[k] = __ldg(words - 1), after[k] = __ldg(words + 4);
      }
    }
#pragma unroll
    for (int k = 0; k < QUADS; k++) {
      const uint4 quad = quads[k];
      add_quad(sums[k], quad, term.weight);
      if constexpr (SHIFT == WINDOW) {
        add_quad(sums[k], uint4{before[k], quad.x, quad.y, quad.z}, term.before);
        add_quad(sums[k], uint4{quad.y, quad.z, quad.w, after[k]}, term.after);
      }
    }
  }
}

// A row with a free end holds, at each height, the walks from there up. Below the wall that is all of them, so the
// first cell is repeated in the margin.
SHARED void write_ghosts(const Step& step, char* first, uint4 quad) {
  if (step.lanes == 1) quad.y = quad.x;
  if (step.lanes <= 2) quad.z = quad.x, quad.w = quad.y;
  const int spacing = most(step.lanes, 4) * int(sizeof(u32));
  int left = step.ghosts;
#pragma unroll 1
  do __stcg(reinterpret_cast<uint4*>(first -= spacing), quad);
  while (--left);
}

// A chunk is RUN quads for each of TEAM threads, interleaved so that the team reads whole lines.
template <int TEAM, int RUN> SHARED void add_loads(const Step& step) {
  const u32 thread = blockIdx.x * blockDim.x + threadIdx.x, member = thread % TEAM, team = thread % 32 / TEAM;
  const u32 load_count = *step.load_count;
  if (thread / 32 >= load_count) return;
  const uint4 minus_p = __ldg(step.moduli + 2 * member), inverse = __ldg(step.moduli + 2 * member + 1);
  const char* mine = step.old_cells + member * sizeof(uint4);
  const u32 ghost_flag = 4 * member < u32(step.lanes) ? FIRST_CHUNK : 0;  // set for those who hold a first cell

  for (u32 next = thread / 32; next < load_count; next += gridDim.x * blockDim.x / 32) {
    const Load load = step.loads[next];
    const Stencil stencil = step.stencils[load.kind];
    u32 chunks[QUADS / RUN];
    const char* at[QUADS];
    u64 sums[QUADS][4] = {};
#pragma unroll
    for (int c = 0; c < QUADS / RUN; c++) {
      // A short load repeats its last chunk, with the same result.
      chunks[c] = step.listed[least(load.first + team + c * (32 / TEAM), load.last)];
      const char* first = mine + u64(chunks[c] & ~FIRST_CHUNK) * sizeof(uint4);
#pragma unroll
      for (int r = 0; r < RUN; r++) at[c * RUN + r] = first + r * TEAM * sizeof(uint4);
    }

    add_terms<0>(step.terms, stencil, at, sums);
    if constexpr (RUN == 1) {  // with more lanes, all sources are aligned
      add_terms<WINDOW>(step.terms, stencil, at, sums);
      add_terms<1>(step.terms, stencil, at, sums);
      add_terms<2>(step.terms, stencil, at, sums);
      add_terms<3>(step.terms, stencil, at, sums);
    }

#pragma unroll
    for (int k = 0; k < QUADS; k++) {
      const uint4 quad{reduced(sums[k][0], minus_p.x, inverse.x), reduced(sums[k][1], minus_p.y, inverse.y),
                       reduced(sums[k][2], minus_p.z, inverse.z), reduced(sums[k][3], minus_p.w, inverse.w)};
      char* target = step.new_cells + (at[k] - step.old_cells);
      __stcg(reinterpret_cast<uint4*>(target), quad);
      if (k % RUN == 0 && chunks[k / RUN] & ghost_flag) write_ghosts(step, target, quad);
    }
  }
}

// Records the term of the old grid, which is the sum of a few goal cells. Unless that is the `last` length, it then
// makes the new grid. Any number of blocks will do.
extern "C" __global__ void __launch_bounds__(128, 4)
    add_chunks(const Clock* clock, Clock* next_clock, const u32* old_cells, u32* new_cells, const u32* listed,
               const u32* load_count, const Load* loads, const Stencil* stencils, const Term* terms, const u32* moduli,
               const i64* goals, u64* totals, int goal_count, int kinds, int phases, int lanes, int ghosts,
               int chunk_quads, int last) {
  const Clock now = *clock;
  const int phase = now.phase + 1 < phases ? now.phase + 1 : 0;
  if (blockIdx.x == gridDim.x - 1 && int(threadIdx.x) < lanes) {
    if (threadIdx.x == 0) *next_clock = Clock{now.length + 1, phase};
    if (now.length <= last) {
      u64 total = 0;
#pragma unroll 1
      for (int g = 0; g < goal_count; g++) total += old_cells[goals[now.phase * goal_count + g] + threadIdx.x];
      totals[i64(now.length) * lanes + threadIdx.x] = total;
    }
  }
  if (now.length >= last) return;

  const Step step{reinterpret_cast<const char*>(old_cells), reinterpret_cast<char*>(new_cells), listed, load_count,
                  loads, stencils + phase * kinds, terms, reinterpret_cast<const uint4*>(moduli), lanes, ghosts};
  if (chunk_quads == 4)
    add_loads<4, 1>(step);
  else
    add_loads<8, 4>(step);
}
