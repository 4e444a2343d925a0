import { NONE } from "../core/graph";
import { floats, ints } from "../linalg/storage";
import { REGISTER_OF_TWO, Gate, type Wiring } from "./circuit";
import type { Blocks } from "./curvature";
import type { Gradients } from "./gradients";

const SHARED = -1;

/** A block with a side no longer than this has about as many entries as its two gradients. */
const THIN = 4;

/** For each block that is summed in advance, the slot whose adjoint scales it and by what factor. */
export interface Owners {
  /** NONE for a block that is multiplied out at each evaluation. */
  readonly owner: Int32Array;
  readonly factor: Float64Array;
}

/**
 * A quadratic term has a constant block, and the blocks under one form can be summed in advance. Thick
 * blocks are summed for one form only, the one with the most work: each further form could take as much
 * memory as the whole Hessian.
 */
export function findOwners(wiring: Wiring, { begin, end }: Gradients, blocks: Blocks): Owners {
  const { n, weight, registers, varying } = wiring;
  const { slot, register, first, second } = blocks;
  const { user, through } = soleUsers(wiring);
  const owner = ints(slot.length).fill(NONE);
  const factor = floats(slot.length);
  const thick: number[] = [];
  const work = new Map<number, number>();
  let busiest = NONE;
  for (let k = 0; k < slot.length; k++) {
    const a = first[k];
    const b = second[k] === NONE ? a : second[k];
    if (register[k] > REGISTER_OF_TWO || varying[a] || varying[b]) continue;
    const g = slot[k] - n;
    owner[k] = user[g] > 0 ? n + user[g] : slot[k];
    factor[k] = registers[register[k]] * (user[g] > 0 ? weight[through[g]] : 1);
    if (Math.min(end[a] - begin[a], end[b] - begin[b]) <= THIN) continue;
    thick.push(k);
    const total = (work.get(owner[k]) ?? 0) + (end[a] - begin[a]) * (end[b] - begin[b]);
    if (total > (work.get(busiest) ?? 0)) busiest = owner[k];
    work.set(owner[k], total);
  }
  for (const k of thick) if (owner[k] !== busiest) owner[k] = NONE;
  return { owner, factor };
}

/** For each gate that one form alone reads, that form and its edge. For any other, `user` is not positive. */
function soleUsers({ n, kind, start, source, varying }: Wiring): { user: Int32Array; through: Int32Array } {
  const user = ints(kind.length);
  const through = ints(kind.length);
  for (let g = 0; g < kind.length; g++) {
    if (!varying[n + g]) continue;
    for (let e = start[g]; e < start[g + 1]; e++) {
      const below = source[e] - n;
      if (below < 0) continue;
      user[below] = user[below] === 0 && kind[g] === Gate.Form ? g : SHARED;
      through[below] = e;
    }
  }
  return { user, through };
}
