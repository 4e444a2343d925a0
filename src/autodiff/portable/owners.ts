import { NONE } from "../../core/portable/nodes";
import { IntList } from "../../wasm/lists";
import { floats, type Floats, ints, type Ints, min } from "../../wasm/machine";
import type { Blocks } from "./blocks";
import { type Net, REGISTER_OF_TWO } from "./net";
import type { SlotGradients } from "./planner";
import { Gate } from "./sweeps";

const SHARED = -1;

/** A block with a side no longer than this has about as many entries as its two gradients. */
const THIN = 4;

/** For each block that is summed in advance, the slot whose adjoint scales it and by what factor. */
export interface Owners {
  /** NONE for a block that is multiplied out at each evaluation. */
  readonly owner: Ints;
  readonly factor: Floats;
}

/**
 * A quadratic term has a constant block, and the blocks under one form can be summed in advance. Thick
 * blocks are summed for one form only, the one with the most work: each further form could take as much
 * memory as the whole Hessian.
 */
export function findOwners(net: Net, gradients: SlotGradients, blocks: Blocks): Owners {
  const { n, kind, weight, varying } = net;
  const { begin, end } = gradients;
  const { slot, register, first, second } = blocks;
  const user = ints(kind.length);
  const through = ints(kind.length);
  findSoleUsers(net, user, through);
  const owner = ints(slot.length).fill(NONE);
  const factor = floats(slot.length);
  const thick = new IntList();
  const work = floats(kind.length);
  let busiest = NONE;
  for (let k = 0; k < slot.length; k++) {
    const a = first[k];
    const b = second[k] === NONE ? a : second[k];
    if (register[k] > REGISTER_OF_TWO || varying[a] || varying[b]) continue;
    const g = slot[k] - n;
    owner[k] = user[g] > 0 ? n + user[g] : slot[k];
    factor[k] = user[g] > 0 ? weight[through[g]] : 1;
    if (register[k] === REGISTER_OF_TWO) factor[k] *= 2;
    if (min(end[a] - begin[a], end[b] - begin[b]) <= THIN) continue;
    thick.push(k);
    const side: number = end[a] - begin[a];
    const total = work[owner[k] - n] + side * (end[b] - begin[b]);
    if (busiest === NONE || total > work[busiest - n]) busiest = owner[k];
    work[owner[k] - n] = total;
  }
  for (let t = 0; t < thick.length; t++) if (owner[thick.data[t]] !== busiest) owner[thick.data[t]] = NONE;
  return { owner, factor };
}

/** For each gate that one form alone reads, that form and its edge. For any other, `user` is not positive. */
function findSoleUsers(net: Net, user: Ints, through: Ints): void {
  const { n, kind, start, source, varying } = net;
  for (let g = 0; g < kind.length; g++) {
    if (!varying[n + g]) continue;
    for (let e = start[g]; e < start[g + 1]; e++) {
      const below = source[e] - n;
      if (below < 0) continue;
      user[below] = user[below] === 0 && kind[g] === Gate.Form ? g : SHARED;
      through[below] = e;
    }
  }
}
