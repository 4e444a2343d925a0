import { type Graph, type Node, NONE } from "../core/graph";
import type { RowPattern, SymmetricPattern } from "../linalg/pattern";
import type { Handle } from "../wasm/handles";
import { bytes, ints } from "../wasm/storage";
import { Circuit } from "./circuit";
import { HessianProduct } from "./curvature";
import { type Evaluator, RowKind } from "./functions";
import { Gradients } from "./gradients";
import { SparseHessian } from "./hessian";
import { isHessianCostly } from "./hessian-cost";
import { SWEEPS } from "./library";
import type { Curvature } from "./portable/blocks";
import { bytesToPlan, wire, type Wiring } from "./wire";

/**
 * Compiles an objective and rows over n variables. The Jacobian's and the Hessian's structure are each
 * laid out on first use, so values, the objective's gradient and Hessian-vector products cost time in
 * proportion to the graph even where those matrices would be dense.
 */
export function createEvaluator(
  graph: Graph,
  n: number,
  objective: Node | undefined,
  rows: ArrayLike<Node>,
): Evaluator {
  const roots = ints(rows.length + 1);
  roots.set(rows);
  roots[rows.length] = objective ?? NONE;
  return new CircuitEvaluator(new Circuit(graph, wire(graph, n, roots), rows.length));
}

const NO_ENTRIES = new Float64Array(0);

/** The highest order of derivative that has been computed at the current point. */
enum Order {
  Values,
  First,
  Second,
}

class CircuitEvaluator implements Evaluator {
  readonly n: number;
  readonly m: number;
  readonly rowKinds: Uint8Array;
  private readonly wiring: Wiring;
  /** The gates under the objective, from the top down. */
  private readonly objectiveGates: Handle<Int32Array>;
  private gradients: Gradients | undefined = undefined;
  /** Where the Hessian is costly, so are the gradients that only it needs, and the Jacobian goes without them. */
  private hessianGradients: Gradients | undefined = undefined;
  private curvature: Curvature | undefined = undefined;
  private costly: boolean | undefined = undefined;
  private sparseHessian: SparseHessian | undefined = undefined;
  private product: HessianProduct | undefined = undefined;
  private stage = Order.Values;
  private gradientsAreCurrent = false;

  constructor(private readonly circuit: Circuit) {
    const wiring = (this.wiring = circuit.wiring);
    const m = (this.m = circuit.m);
    const last = circuit.slots - 1;
    this.n = wiring.n;
    this.rowKinds = bytes(m);
    for (let i = 0; i < m; i++) this.rowKinds[i] = kindOf(wiring, last - m + i);
    this.objectiveGates = circuit.workspace.takeInts(wiring.objectiveGates);
  }

  get jacobianPattern(): RowPattern {
    return this.m === 0 ? { start: ints(1), column: ints(0) } : this.needGradients().jacobianPattern;
  }

  get hessianPattern(): SymmetricPattern {
    return this.needHessian().pattern;
  }

  get isHessianCostly(): boolean {
    return (this.costly ??= isHessianCostly(this.wiring, this.needCurvature().mostWork));
  }

  curvedVariables(): Uint8Array {
    return this.needCurvature().curved;
  }

  setParameters(values: ArrayLike<number>): void {
    this.circuit.setParameters(values);
  }

  values(x: Float64Array, rows: Float64Array): number {
    this.stage = Order.Values;
    this.gradientsAreCurrent = false;
    return this.circuit.evaluate(x, rows);
  }

  derivatives(gradient: Float64Array, jacobian: Float64Array): void {
    jacobian.set(this.slopes(gradient));
  }

  slopes(gradient: Float64Array): Float64Array {
    this.reach(Order.First);
    const { workspace, board, adjoint } = this.circuit;
    workspace.code.lastGradient(board, this.objectiveGates, adjoint);
    gradient.set(workspace.view(adjoint, this.n));
    return this.m > 0 ? this.currentGradients().jacobian : NO_ENTRIES;
  }

  hessian(weight: number, multipliers: Float64Array, out: Float64Array): void {
    const hessian = this.needHessian();
    this.reach(Order.Second);
    if (this.hessianGradients) this.hessianGradients.update();
    else this.currentGradients();
    hessian.evaluate(weight, multipliers, out);
  }

  hessianVector(weight: number, multipliers: Float64Array, vector: Float64Array, out: Float64Array): void {
    this.reach(Order.Second);
    (this.product ??= new HessianProduct(this.circuit)).multiply(weight, multipliers, vector, out);
  }

  private reach(stage: Order): void {
    if (this.stage < Order.First) this.circuit.differentiate();
    if (this.stage < Order.Second && stage === Order.Second) this.circuit.differentiateTwice();
    if (this.stage < stage) this.stage = stage;
  }

  private needCurvature(): Curvature {
    return (this.curvature ??= SWEEPS.run(bytesToPlan(this.wiring), "surveyCurvature", this.wiring));
  }

  private needGradients(): Gradients {
    return (this.gradients ??= new Gradients(this.circuit, !this.isHessianCostly));
  }

  private needHessian(): SparseHessian {
    if (this.isHessianCostly) this.hessianGradients ??= new Gradients(this.circuit, true);
    const gradients = this.hessianGradients ?? this.needGradients();
    return (this.sparseHessian ??= new SparseHessian(this.circuit, gradients));
  }

  private currentGradients(): Gradients {
    const gradients = this.needGradients();
    if (!this.gradientsAreCurrent) gradients.update();
    this.gradientsAreCurrent = true;
    return gradients;
  }
}

function kindOf({ degree, parametric }: Wiring, slot: number): RowKind {
  if (degree[slot] > 2) return RowKind.Nonlinear;
  if (degree[slot] === 2) return RowKind.Quadratic;
  return parametric[slot] ? RowKind.ParametricAffine : RowKind.Affine;
}
