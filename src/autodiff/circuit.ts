import { evaluateNodes, reachable } from "../core/evaluate";
import type { Graph } from "../core/graph";
import { floats } from "../linalg/storage";
import { Library, MOST_COPIED_BYTES, type Workspace } from "../linalg/workspace";
import * as portable from "./portable";
import { operate } from "./portable/host";
import type { Board } from "./portable/sweeps";
import { programOf, type Template } from "./template";
import compiled from "./wasm/module.json";

export { Gate } from "./portable/sweeps";

export const SWEEPS = new Library(portable, compiled, { operate });

/** What a circuit with its gradients and its Hessian usually takes. */
const BYTES = { circuit: 2048, slot: 64, edge: 64, register: 8 };

/** The first registers hold the second derivatives of a product and of a square. */
export const REGISTER_OF_ONE = 0;
export const REGISTER_OF_TWO = 1;

/** Registers that depend on parameters: each link adds coefficient·node to its register. */
export interface Links {
  readonly register: readonly number[];
  readonly node: readonly number[];
  readonly coefficient: readonly number[];
  readonly parameterCount: number;
}

/**
 * A graph with its linear parts collapsed. Slots below n are the variables, and slot n + g is gate g, which
 * reads earlier slots through its edges start[g] ≤ e < start[g + 1]. The last gates are one form for each root.
 */
export interface Wiring {
  readonly n: number;
  readonly kind: Int32Array;
  readonly start: Int32Array;
  readonly cell: Int32Array;
  readonly source: Int32Array;
  /** The derivative of a gate in each source: fixed for a form. One more entry at the end holds 1. */
  readonly weight: Float64Array;
  readonly registers: Float64Array;
  readonly templates: readonly Template[];
  /** The gates that are not forms, and those among them that are traced. */
  readonly terms: Int32Array;
  readonly traced: Int32Array;
  /** By slot: the degree in the variables, with 3 for anything above 2. */
  readonly degree: Uint8Array;
  /** By slot: whether a parameter lies below it, and whether a term does, so that its gradient varies. */
  readonly parametric: Uint8Array;
  readonly varying: Uint8Array;
  readonly links: Links;
}

/** A Wiring in a workspace, with the value of every gate and its derivatives in its own sources. */
export class Circuit {
  readonly workspace: Workspace<typeof portable>;
  readonly board: Board;
  readonly slots: number;
  /** By slot, for any sweep to use. Like all that follow, it is an array of the workspace. */
  readonly adjoint: Float64Array;
  private readonly values: Float64Array;
  private readonly registers: Float64Array;
  private readonly traced: Int32Array;
  /** The linked registers before any link is added. */
  private readonly unlinked: number[];
  private data?: { readonly order: Int32Array; readonly values: Float64Array; readonly x: Float64Array };

  /** The roots are `m` rows and then the objective. */
  constructor(
    private readonly graph: Graph,
    readonly wiring: Wiring,
    readonly m: number,
  ) {
    const { n, kind, start, cell, source, terms, registers } = wiring;
    const slots = (this.slots = n + kind.length);
    const bytes =
      BYTES.circuit + BYTES.slot * slots + BYTES.edge * source.length + BYTES.register * registers.length;
    const workspace = (this.workspace = bytes > MOST_COPIED_BYTES ? SWEEPS.plain : SWEEPS.workspace(bytes));
    const take = (array: Int32Array): Int32Array => workspace.takeInts(array);
    const indices = [
      take(kind),
      take(start),
      take(cell),
      take(source),
      take(terms),
      take(programOf(wiring.templates)),
    ] as const;
    const weight = workspace.takeFloats(wiring.weight);
    this.registers = workspace.takeFloats(registers);
    this.traced = workspace.takeInts(wiring.traced);
    this.values = workspace.zeros(slots);
    this.adjoint = workspace.zeros(slots);
    this.board = workspace.withRoom((code) => code.newBoard(...indices, weight, this.registers, this.values));
    this.unlinked = wiring.links.register.map((register) => registers[register]);
    if (this.unlinked.length > 0) this.setParameters(floats(wiring.links.parameterCount));
  }

  setParameters(parameters: ArrayLike<number>): void {
    const { register, node, coefficient } = this.wiring.links;
    if (register.length === 0) return;
    if (!this.data) {
      const order = reachable(this.graph, node);
      this.data = { order, values: floats(order[order.length - 1] + 1), x: floats(this.wiring.n) };
    }
    const values = evaluateNodes(this.graph, this.data.order, this.data.x, parameters, this.data.values);
    const registers = this.workspace.view(this.registers, this.wiring.registers.length);
    for (let k = 0; k < register.length; k++) registers[register[k]] = this.unlinked[k];
    for (let k = 0; k < register.length; k++) registers[register[k]] += coefficient[k] * values[node[k]];
  }

  /** Fills `rows` and returns the objective. */
  evaluate(x: Float64Array, rows: Float64Array): number {
    const { workspace, m } = this;
    workspace.write(this.values, x, this.wiring.n);
    workspace.code.evaluate(this.board);
    const roots = workspace.view(this.values, m + 1, this.slots - 1 - m);
    rows.set(roots.subarray(0, m));
    return roots[m];
  }

  differentiate(): void {
    this.workspace.code.differentiate(this.board);
  }

  differentiateTwice(): void {
    this.workspace.code.differentiateTwice(this.board, this.traced);
  }

  /** Sets the adjoints of the roots, and clears the others. */
  seed(objectiveWeight: number, multipliers: Float64Array): void {
    const { m, slots } = this;
    const adjoint = this.workspace.view(this.adjoint, slots).fill(0);
    adjoint.set(multipliers.length > m ? multipliers.subarray(0, m) : multipliers, slots - 1 - m);
    adjoint[slots - 1] = objectiveWeight;
  }
}
