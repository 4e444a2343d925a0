import { evaluateNodes, reachable } from "../core/evaluate";
import type { Graph } from "../core/graph";
import type { Handle } from "../wasm/handles";
import { floats } from "../wasm/storage";
import type { Workspace } from "../wasm/workspace";
import { SWEEPS } from "./library";
import type * as portable from "./portable";
import type { Board } from "./portable/sweeps";
import { programOf } from "./template";
import type { Wiring } from "./wire";

/** The bytes to reserve for a circuit with its gradients and its Hessian: fixed, and for each slot, edge and register. */
const BYTES = { circuit: 2048, slot: 64, edge: 64, register: 8 };
/** Above this, a copy in WebAssembly costs too much memory, and V8's optimiser has time to do its work. */
const MOST_COPIED_BYTES = 2 ** 26;

/** A Wiring in a workspace, with the value of every gate and its derivatives in its own sources. */
export class Circuit {
  readonly workspace: Workspace<typeof portable>;
  readonly board: Handle<Board>;
  readonly slots: number;
  /** By slot, for any sweep to use. */
  readonly adjoint: Handle<Float64Array>;
  private readonly values: Handle<Float64Array>;
  private readonly registers: Handle<Float64Array>;
  private readonly traced: Handle<Int32Array>;
  /** The linked registers before any link is added. */
  private readonly unlinked: Float64Array;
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
    const take = (array: Int32Array): Handle<Int32Array> => workspace.takeInts(array);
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
    this.unlinked = Float64Array.from(wiring.links.register, (register) => registers[register]);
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
