import type { OnRecords } from "../../wasm/handles";
import { Library } from "../../wasm/library";
import { ACCURATE } from "../../linalg/portable/system";
import * as portable from "../portable";
import type { Capacity, Direction, InteriorState, Stage, Trial } from "../portable/state";
import type { PairMode, Program } from "../program";
import type { ProgramKkt } from "../kkt/program-kkt";
import type { Box } from "../sides";
import compiled from "../wasm/module.json";
import { INTERIOR } from "../settings";

const LOOPS = new Library(portable, compiled);

/**
 * The bytes of an InteriorState: fixed, and for each variable, row, pair, bound, term of a row and entry of the
 * Jacobian.
 */
const BYTES = { state: 4096, variable: 73, row: 73, pair: 161, side: 28, rowTerm: 137, entry: 12 };

/** Counts the finite bounds of the variables and rows, for runs within a box. */
export function capacityFor({ lower, upper, rowLower, rowUpper }: Program, box: Box): Capacity {
  let sides = 0;
  let rowTerms = 0;
  for (let j = 0; j < lower.length; j++) {
    const isFree = box.lower[j] !== box.upper[j];
    if (lower[j] > -Infinity || (isFree && box.lower[j] > -Infinity)) sides++;
    if (upper[j] < Infinity || (isFree && box.upper[j] < Infinity)) sides++;
  }
  for (let i = 0; i < rowLower.length; i++) {
    if (rowUpper[i] < Infinity) rowTerms++;
    if (rowLower[i] > -Infinity && rowLower[i] !== rowUpper[i]) rowTerms++;
  }
  return { sides, rowTerms };
}

/** The primal-dual Newton system of one stage. It gives the direction d₀ of (2.13), and corrections d₁ as in (2.15). */
export class Newton {
  /** The loops that work on `state`. */
  readonly code: OnRecords<typeof portable>;
  readonly state: InteriorState;
  readonly stage: Stage;
  /** The size of `state`. */
  readonly bytes: number;
  /** Whether the last factors hold all the curvature and no δ, which shows a model that is convex along the rows. */
  isExact = true;
  /** How many steps in a row have needed a δ. */
  private shiftedSteps = 0;
  /** Where the last d₀ stands. Its corrections must go elsewhere. */
  private first: Direction;

  constructor(
    private readonly program: Program,
    private readonly kkt: ProgramKkt,
    capacity: Capacity = capacityFor(program, program),
  ) {
    const { functions, ySide, wSide } = program;
    const { n, m } = functions;
    const { start, column } = functions.jacobianPattern;
    this.bytes =
      BYTES.state +
      BYTES.variable * n +
      BYTES.row * m +
      BYTES.pair * ySide.length +
      BYTES.side * capacity.sides +
      BYTES.rowTerm * capacity.rowTerms +
      BYTES.entry * column.length;
    const { code, record } = LOOPS.create(this.bytes, "newState", n, start, column, ySide, wSide, capacity);
    this.code = code;
    this.state = record;
    this.stage = record.stage;
    this.first = record.firstDirection;
  }

  get hasPairs(): boolean {
    return this.stage.count > this.stage.rowTerms;
  }

  hasRoomFor({ sides, rowTerms }: Capacity): boolean {
    return sides <= this.stage.sides.length && rowTerms <= this.stage.bound.length;
  }

  /** Lists the terms and the bounds for a run, for which it must have room. */
  arrange(box: Box, pairs: PairMode): void {
    const { state, stage, program } = this;
    this.shiftedSteps = 0;
    stage.isCentral = pairs === "central" ? 1 : 0;
    stage.lower.set(box.lower);
    stage.upper.set(box.upper);
    state.equations.rowLag.set(program.rowLower);
    state.equations.rowWeight.set(program.rowUpper);
    this.code.arrange(state, pairs !== "ignored");
  }

  /** False where a function is undefined. */
  evaluate(trial: Trial): boolean {
    trial.objective = this.program.functions.values(trial.x, trial.rows);
    return Boolean(this.code.hasValues(trial));
  }

  /** At the point that was last evaluated. False where a derivative is undefined. */
  differentiate(at: Trial): boolean {
    const { gradient, jacobian } = this.state.slopes;
    this.program.functions.derivatives(gradient, jacobian);
    return Boolean(this.code.hasSlopes(this.state, at));
  }

  /** Factors the matrix at the point of the last `linearise`; false if no δ will do. */
  factor(at: Trial): boolean {
    const { state, kkt, hasPairs } = this;
    kkt.loadHessian(this.program.functions, this.stage.objectiveWeight, state.pi.rows);
    this.code.weigh(state, at);
    // φ is concave, so leaving out its curvature convexifies the matrix. That is tried before any δ.
    if (hasPairs && kkt.shift === 0) {
      this.assemble(at, true);
      if (kkt.factor(0)) return (this.isExact = true);
    }
    this.assemble(at, false);
    const { shiftedSteps } = this;
    const triesUnshifted =
      kkt.shift === 0 ||
      shiftedSteps < INTERIOR.shiftedSteps ||
      shiftedSteps % INTERIOR.unshiftedInterval === 0;
    const isFactored = (triesUnshifted && kkt.factor(0)) || kkt.correctInertia(0);
    this.shiftedSteps = kkt.shift === 0 ? 0 : shiftedSteps + 1;
    this.isExact = !hasPairs && kkt.shift === 0;
    return isFactored;
  }

  /** Solves for d₀ with the current factors. */
  direct(at: Trial, out: Direction): void {
    const { code, state } = this;
    code.aimAtCentre(state, at, out);
    this.kkt.solve(state.equations.rhs, out.x, this.accuracy);
    code.complete(state, at, out);
    this.first = out;
  }

  /** d₀ with Mehrotra's correction along d. */
  correctProducts(at: Trial, d: Direction, out: Direction): void {
    this.code.aimMehrotra(this.state, at, d, out);
    this.correct(at, out);
  }

  /** d₀ with a second-order correction, from the error of the linearised rows at `to`, a step of `length` along d. */
  correctRows(at: Trial, to: Trial, d: Direction, length: number, out: Direction): void {
    this.code.aimSecondOrder(this.state, at, to, d, length, out);
    this.correct(at, out);
  }

  /** A stage is only met to within several ν, so its solves need be no more exact than ν. */
  private get accuracy(): number {
    return Math.max(ACCURATE, Math.min(INTERIOR.roughestSolve, this.stage.nu));
  }

  private correct(at: Trial, out: Direction): void {
    this.kkt.solveFactored(out.x, out.x, this.accuracy);
    this.code.addFirst(this.first, out);
    this.code.complete(this.state, at, out);
  }

  private assemble(at: Trial, isCurved: boolean): void {
    const { state, kkt } = this;
    const { rhs, cross, removed } = state.equations;
    this.code.assemble(state, at, isCurved);
    kkt.diagonal.set(rhs);
    kkt.cross.set(cross);
    kkt.removed.set(removed);
    kkt.loadJacobian(state.slopes.jacobian);
  }
}
