import type { Floats, Ints } from "../../wasm/machine";
import { Header, run } from "./program";

export enum Gate {
  /** cell + Σ weight·source. */
  Form,
  Product,
  Square,
  /** cell·source. */
  Multiple,
  /** source / cell. */
  Fraction,
  /** Traced + k is an instance of template k, whose frame begins at the cell. */
  Traced,
}

/** The arrays of a Wiring, its templates as a program, and the value of each slot. */
export interface Board {
  readonly kind: Ints;
  readonly start: Ints;
  readonly cell: Ints;
  readonly source: Ints;
  readonly terms: Ints;
  readonly program: Ints;
  readonly weight: Floats;
  readonly registers: Floats;
  readonly values: Floats;
}

export function newBoard(
  kind: Ints,
  start: Ints,
  cell: Ints,
  source: Ints,
  terms: Ints,
  program: Ints,
  weight: Floats,
  registers: Floats,
  values: Floats,
): Board {
  return { kind, start, cell, source, terms, program, weight, registers, values };
}

/** Computes the gates from the variables. */
export function evaluate(board: Board): void {
  const { kind, start, cell, source, weight, registers, program, values } = board;
  const count = kind.length;
  const n = values.length - count;
  for (let g = 0; g < count; g++) {
    const first = start[g];
    const type = kind[g];
    let y: number = 0;
    if (type === Gate.Form) {
      for (let e = first, end = start[g + 1]; e < end; e++) y += weight[e] * values[source[e]];
      y += registers[cell[g]];
    } else if (type === Gate.Product) y = values[source[first]] * values[source[first + 1]];
    else if (type === Gate.Square) y = values[source[first]] * values[source[first]];
    else if (type === Gate.Multiple) y = registers[cell[g]] * values[source[first]];
    else if (type === Gate.Fraction) y = values[source[first]] / registers[cell[g]];
    else {
      const header = (type - Gate.Traced) * Header.Length;
      const frame = cell[g];
      for (let k = 0; k < program[header + Header.Inputs]; k++)
        registers[frame + k] = values[source[first + k]];
      run(program, header + Header.ValueCode, registers, frame);
      y = registers[frame + program[header + Header.Value]];
    }
    values[n + g] = y;
  }
}

/** Sets the weights of the terms' edges. */
export function differentiate(board: Board): void {
  const { kind, start, cell, source, weight, registers, program, terms, values } = board;
  for (let t = 0, count = terms.length; t < count; t++) {
    const g = terms[t];
    const first = start[g];
    const type = kind[g];
    if (type === Gate.Product) {
      weight[first] = values[source[first + 1]];
      weight[first + 1] = values[source[first]];
    } else if (type === Gate.Square) weight[first] = 2 * values[source[first]];
    else if (type === Gate.Multiple) weight[first] = registers[cell[g]];
    else if (type === Gate.Fraction) weight[first] = 1 / registers[cell[g]];
    else {
      const header = (type - Gate.Traced) * Header.Length;
      const frame = cell[g];
      const slopes = program[header + Header.Slopes];
      run(program, header + Header.FirstCode, registers, frame);
      for (let k = 0; k < program[header + Header.Inputs]; k++)
        weight[first + k] = registers[frame + program[slopes + k]];
    }
  }
}

/** Puts the second derivatives of the traced terms into their registers. */
export function differentiateTwice(board: Board, traced: Ints): void {
  const { kind, cell, registers, program } = board;
  for (let t = 0, count = traced.length; t < count; t++) {
    const g = traced[t];
    run(program, (kind[g] - Gate.Traced) * Header.Length + Header.SecondCode, registers, cell[g]);
  }
}

/** Leaves the gradient of the last gate in the variables' adjoints. `gates` are those under it, from the top down. */
export function lastGradient(board: Board, gates: Ints, adjoint: Floats): void {
  const { kind, start, source, weight } = board;
  const n = adjoint.length - kind.length;
  adjoint.fill(0);
  adjoint[adjoint.length - 1] = 1;
  for (let k = 0, count = gates.length; k < count; k++) {
    const g = gates[k];
    const above = adjoint[n + g];
    for (let e = start[g], end = start[g + 1]; e < end; e++) adjoint[source[e]] += above * weight[e];
  }
}

/** The steps of a Gradients. */
export function updateGradients(
  board: Board,
  value: Floats,
  steps: Ints,
  factors: Floats,
  moving: Ints,
  fixed: Floats,
): void {
  const { weight } = board;
  for (let k = 0, count = moving.length; k < count; k++) value[moving[k]] = fixed[k];
  for (let k = 0, s = 0, count = factors.length; k < count; k++, s += 3) {
    value[steps[s]] += factors[k] * weight[steps[s + 1]] * value[steps[s + 2]];
  }
}
