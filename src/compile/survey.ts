import { type Nodes, NONE, Op } from "../core/portable/nodes";
import { IntList } from "../wasm/lists";
import { bytes, ints } from "../wasm/storage";
import { Use, WIDE, Widths } from "./widths";

/** The least terms, and rows that share them, for which a sum gets a variable: at 20 its dense block doubles a solve. */
const SHARED = 12;

/** Lifting must shrink the derivative matrices by this factor, since its new variables also cost iterations. */
export const GAIN = 4;

/** An iteration costs about this many flops for each node. A dense block below that total does no harm. */
const FLOPS_PER_NODE = 100;

/**
 * The sums of variables that many rows share inside a nonlinear function, as the routes of a network share the
 * load of a link. There are none if they are about as many as their variables, whose block is dense anyway.
 */
export function sharedTotals(widths: Widths, roots: Int32Array): Int32Array {
  if (widths.widestCurve < SHARED) return ints(0);
  const { graph, n, width } = widths;
  const { op, left, right, size } = graph;
  const paths = countPaths(graph, roots);
  const isTotal = bytes(size);
  // For an affine node, the sum that it is a multiple of, up to a constant.
  const sumIn = ints(size).fill(NONE);
  for (let node = 0; node < size; node++) {
    if (op[node] === Op.Variable) sumIn[node] = node;
    if (paths[node] === 0 || width[node] === 0 || op[node] <= Op.Parameter) continue;
    const a = width[left[node]] > 0 ? left[node] : right[node];
    const b = right[node] !== NONE && width[right[node]] > 0 ? right[node] : a;
    if (sumIn[a] === NONE || sumIn[b] === NONE) continue;
    const use = widths.use(node);
    if (a !== b) sumIn[node] = use === Use.Linear ? node : NONE;
    else if (use !== Use.Curved && left[node] !== right[node]) sumIn[node] = sumIn[a];
    else if (width[a] >= SHARED && paths[sumIn[a]] >= SHARED) isTotal[sumIn[a]] = 1;
  }
  const totals = new IntList();
  for (let node = 0; node < size; node++) if (isTotal[node]) totals.push(node);
  return GAIN * totals.length > n ? ints(0) : totals.view();
}

/** Compares the derivatives of the wide nodes with the size of the graph, which bounds them once lifted. */
export function gainsFromLifting(widths: Widths, roots: Int32Array): boolean {
  const { graph, n, width } = widths;
  const { op, left, right } = graph;
  const LIVE = 1;
  const IN_BLOCK = 2;
  const state = bytes(graph.size);
  const isInBlock = bytes(n);
  // Entries of wide gradients; and the sides, entries and flops of dense blocks in the Hessian.
  let gradients = 0;
  let sides = 0;
  let entries = 0;
  let flops = 0;
  let nodes = 0;

  for (let r = 0; r < roots.length; r++) {
    const root = roots[r];
    state[root] = LIVE;
    if (width[root] >= WIDE) gradients += width[root];
  }
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!state[node]) continue;
    nodes++;
    if (op[node] === Op.Variable && state[node] & IN_BLOCK) isInBlock[left[node]] = 1;
    if (op[node] <= Op.Parameter) continue;
    const isLinear = width[node] < WIDE || widths.use(node) === Use.Linear;
    for (let side = 0; side < 2; side++) {
      const argument = side === 0 ? left[node] : right[node];
      if (argument === NONE) continue;
      state[argument] |= state[node];
      if (isLinear || width[argument] < WIDE) continue;
      const k = width[argument];
      const coupled = widths.coupling(node, argument);
      gradients += k;
      if (coupled < WIDE) continue;
      state[argument] |= IN_BLOCK;
      sides += k;
      entries += (k * coupled) / 2;
      flops += (k * coupled * Math.min(k, coupled)) / 3;
    }
  }
  // Blocks over the same variables overlap, as the rows of a dense least-squares problem do.
  let d = 0;
  for (let j = 0; j < n; j++) d += isInBlock[j];
  const hessianShrinks = Math.min(entries, (d * d) / 2) > GAIN * sides;
  return (
    gradients > GAIN * nodes || (hessianShrinks && Math.min(flops, (d * d * d) / 3) > FLOPS_PER_NODE * nodes)
  );
}

/** For each node, the paths to it from the roots, counted as far as SHARED. */
export function countPaths(graph: Nodes, roots: Int32Array): Uint8Array {
  const { op, left, right, size } = graph;
  const count = bytes(size);
  for (let r = 0; r < roots.length; r++) count[roots[r]] = Math.min(count[roots[r]] + 1, SHARED);
  for (let node = size - 1; node >= 0; node--) {
    if (count[node] === 0 || op[node] <= Op.Parameter) continue;
    count[left[node]] = Math.min(count[left[node]] + count[node], SHARED);
    if (right[node] !== NONE) count[right[node]] = Math.min(count[right[node]] + count[node], SHARED);
  }
  return count;
}
