import { evaluateNodes, reachable } from "../core/evaluate";
import type { Graph } from "../core/graph";
import { floats } from "../linalg/storage";
import { run, type Template } from "./template";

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

/** Computes the value of every gate, and its derivatives in its own sources. */
export class Circuit {
  readonly values: Float64Array;
  /** The linked registers before any link is added. */
  private readonly unlinked: number[];
  private data?: { readonly order: Int32Array; readonly values: Float64Array; readonly x: Float64Array };

  constructor(
    private readonly graph: Graph,
    readonly wiring: Wiring,
  ) {
    this.values = floats(wiring.n + wiring.kind.length);
    this.unlinked = wiring.links.register.map((register) => wiring.registers[register]);
    if (this.unlinked.length > 0) this.setParameters(floats(wiring.links.parameterCount));
  }

  setParameters(parameters: ArrayLike<number>): void {
    const { registers, links, n } = this.wiring;
    const { register, node, coefficient } = links;
    if (register.length === 0) return;
    if (!this.data) {
      const order = reachable(this.graph, node);
      this.data = { order, values: floats(order[order.length - 1] + 1), x: floats(n) };
    }
    const values = evaluateNodes(this.graph, this.data.order, this.data.x, parameters, this.data.values);
    for (let k = 0; k < register.length; k++) registers[register[k]] = this.unlinked[k];
    for (let k = 0; k < register.length; k++) registers[register[k]] += coefficient[k] * values[node[k]];
  }

  evaluate(x: Float64Array): void {
    const { n, kind, start, cell, source, weight, registers, templates } = this.wiring;
    const { values } = this;
    if (x.length === n) values.set(x);
    else for (let j = 0; j < n; j++) values[j] = x[j];
    for (let g = 0; g < kind.length; g++) {
      const first = start[g];
      const type = kind[g];
      let y: number;
      if (type === Gate.Form) {
        y = 0;
        for (let e = first, end = start[g + 1]; e < end; e++) y += weight[e] * values[source[e]];
        y += registers[cell[g]];
      } else if (type === Gate.Product) y = values[source[first]] * values[source[first + 1]];
      else if (type === Gate.Square) y = values[source[first]] * values[source[first]];
      else if (type === Gate.Multiple) y = registers[cell[g]] * values[source[first]];
      else if (type === Gate.Fraction) y = values[source[first]] / registers[cell[g]];
      else {
        const template = templates[type - Gate.Traced];
        const frame = cell[g];
        for (let k = 0; k < template.inputs; k++) registers[frame + k] = values[source[first + k]];
        run(template.valueCode, registers, frame);
        y = registers[frame + template.value];
      }
      values[n + g] = y;
    }
  }

  /** Sets the weights of the terms' edges. */
  differentiate(): void {
    const { kind, start, cell, source, weight, registers, templates, terms } = this.wiring;
    const { values } = this;
    for (let t = 0; t < terms.length; t++) {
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
        const template = templates[type - Gate.Traced];
        const frame = cell[g];
        run(template.firstCode, registers, frame);
        for (let k = 0; k < template.inputs; k++) weight[first + k] = registers[frame + template.first[k]];
      }
    }
  }

  /** Puts the second derivatives of the traced terms into their registers. */
  differentiateTwice(): void {
    const { kind, cell, registers, templates, traced } = this.wiring;
    for (let t = 0; t < traced.length; t++) {
      const g = traced[t];
      run(templates[kind[g] - Gate.Traced].secondCode, registers, cell[g]);
    }
  }
}
