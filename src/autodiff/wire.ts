import type { Graph } from "../core/graph";
import { floats, ints } from "../wasm/storage";
import { SWEEPS } from "./library";
import type { Net, Wired } from "./portable/net";
import { Gate } from "./portable/sweeps";
import { type Template, templateOf } from "./template";

/** The bytes to reserve for wiring. They are generous, since pages that are never written take no physical memory. */
const BYTES = { graph: 8192, node: 160, variable: 8, root: 80, slot: 200, edge: 200 };

/** A Net with the templates of its traced gates, each of which has a whole frame of registers. */
export interface Wiring extends Net, Omit<Wired, "net" | "shapes"> {
  readonly templates: readonly Template[];
}

/** Collapses what `roots` depend on into forms and terms. A root of NONE is the form 0. */
export function wire(graph: Graph, n: number, roots: Int32Array): Wiring {
  const bytes = BYTES.graph + BYTES.node * graph.size + BYTES.variable * n + BYTES.root * roots.length;
  const wired = SWEEPS.run(bytes, "collapse", graph, n, roots);
  const { net, shapes, ...untouched } = wired;
  const templates: Template[] = [];
  for (let at = 0; at < shapes.length; at += 1 + shapes[at])
    templates.push(templateOf(String.fromCharCode(...shapes.subarray(at + 1, at + 1 + shapes[at]))));
  const secondStart = ints(templates.length + 1);
  templates.forEach(({ second }, k) => (secondStart[k + 1] = secondStart[k] + second.length));
  const second = ints(secondStart[templates.length]);
  templates.forEach((template, k) => second.set(template.second, secondStart[k]));
  const registers = templates.length > 0 ? addFrames(wired, templates) : wired.registers;
  return { ...net, ...untouched, secondStart, second, registers, templates };
}

/** The bytes to reserve for planning the sparse gradients or the sparse Hessian. */
export function bytesToPlan({ n, kind, source }: Net): number {
  return BYTES.graph + BYTES.slot * (n + kind.length) + BYTES.edge * source.length;
}

/** The registers, and after them a frame for each traced gate, to which its data, its cell and its links move. */
function addFrames({ net, registers, traced, links }: Wired, templates: readonly Template[]): Float64Array {
  const { kind, cell } = net;
  let size = registers.length;
  for (let t = 0; t < traced.length; t++) size += templates[kind[traced[t]] - Gate.Traced].frame.length;
  const framed = floats(size);
  framed.set(registers);
  for (let t = 0, link = 0, at = registers.length; t < traced.length; t++) {
    const g = traced[t];
    const { frame, inputs } = templates[kind[g] - Gate.Traced];
    const shift = at + inputs - cell[g];
    framed.set(frame, at);
    // The last gate is a form, so this one has a next.
    for (let r = cell[g]; r < cell[g + 1]; r++) framed[r + shift] = registers[r];
    for (; link < links.gate.length && links.gate[link] <= g; link++)
      if (links.gate[link] === g) links.register[link] += shift;
    cell[g] = at;
    at += frame.length;
  }
  return framed;
}
