import type * as V8 from "v8";
import { ModelError } from "../errors";
import { isKink } from "./operations";
import type { Problem } from "./problem";

/** What a variable, row or pair takes on the heap, with its name and its handle. */
export const ENTRY_BYTES = 200;
/** The same at the peak of a solve, whose numbers lie outside the heap: measured on chains and on sparse LCPs. */
const SOLVING_BYTES = 550;
/** What its optimality conditions add for each variable and row of a player. */
const PLAYER_BYTES = 800;
/** A kink becomes up to two variables, a row and a pair, which need no handles. */
const KINK_BYTES = 1200;

/** Below this no heap is at risk, and asking for its size would cost a small model more than its solve. */
const SMALL = 8 * 2 ** 20;
/** The part of V8's limit that is set aside for young objects, and holds no model. */
const YOUNG = 48 * 2 ** 20;
/** V8 aborts once it cannot collect its way below about this share of the rest. */
const USABLE = 0.85;

/** Node's own figures. Where there are none, as in a browser, nothing is refused. */
function statistics(): V8.HeapInfo | undefined {
  return globalThis.process?.getBuiltinModule?.("v8").getHeapStatistics();
}

/** What a node of the graph takes where its sums are multiplied out into Maps. */
export const EXPANDED_NODE_BYTES = 60;

/** Whether `bytes` can fit in the heap, for work that a solve can do without. */
export function fitsHeap(bytes: number): boolean {
  const heap = bytes > SMALL ? statistics() : undefined;
  return !heap || bytes <= USABLE * (heap.heap_size_limit - YOUNG) - heap.used_heap_size;
}

/**
 * Throws a ModelError if `bytes` cannot fit in the heap, or if that is all but full. A heap that runs out ends
 * the process, which nothing can catch. What is in use now is not added, since much of it may be garbage.
 */
export function checkHeap(bytes: number, subject: string): void {
  const heap = bytes > SMALL ? statistics() : undefined;
  if (!heap) return;
  const size = heap.heap_size_limit - YOUNG;
  if (bytes <= USABLE * size && heap.used_heap_size <= USABLE * size + YOUNG / 3) return;
  const megabytes = (amount: number): number => Math.round(amount / 2 ** 20);
  const needed = Math.max(bytes, size) / USABLE;
  throw new ModelError(
    `${subject} needs more memory than the JavaScript heap of ${megabytes(size)} MB has. ` +
      `Start Node with --max-old-space-size=${megabytes(2 * needed)}, or make the model smaller.`,
  );
}

export function entriesOf({ variables, parameters, rows, pairs, playerRows }: Problem): number {
  return variables.length + parameters.length + rows.length + pairs.length + playerRows.length;
}

export function checkRoomToSolve(problem: Problem): void {
  const ofPlayers = problem.players.reduce(
    (count, { variables }) => count + variables.length,
    problem.playerRows.length,
  );
  const { op, size } = problem.graph;
  let kinks = 0;
  for (let node = 0; node < size; node++) if (isKink(op[node])) kinks++;
  checkHeap(
    SOLVING_BYTES * entriesOf(problem) + PLAYER_BYTES * ofPlayers + KINK_BYTES * kinks,
    "Solving the model",
  );
}
