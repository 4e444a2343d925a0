import { Monitor } from "../../src/core/monitor";
import { runSync } from "../../src/core/steps";
import { InteriorPoint } from "../../src/engine/interior/interior";
import { LineSearch } from "../../src/engine/interior/line-search";
import { Newton } from "../../src/engine/interior/newton";
import type { Program } from "../../src/engine/program";
import { ProgramKkt } from "../../src/engine/kkt/program-kkt";

/** A function with its gradient and its Hessian, written out. */
export type Smooth = (x: number[]) => { value: number; gradient: number[]; hessian?: number[][] };

export const inner = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Array.from(a).reduce((total, value, k) => total + value * b[k], 0);

export const linear =
  (a: number[]): Smooth =>
  (x) => ({ value: inner(a, x), gradient: a });

/** ½‖x − centre‖². */
export const bowl =
  (centre: number[]): Smooth =>
  (x) => {
    const gradient = x.map((value, j) => value - centre[j]);
    const hessian = x.map((_, i) => x.map((_, j) => Number(i === j)));
    return { value: inner(gradient, gradient) / 2, gradient, hessian };
  };

interface Parts {
  readonly bounds: readonly (readonly [number, number])[];
  readonly objective?: Smooth;
  readonly rows?: readonly (readonly [number, Smooth, number])[];
  /** Variables whose lower bounds are complementary. */
  readonly pairs?: readonly (readonly [number, number])[];
}

export const FREE = [-Infinity, Infinity] as const;
export const POSITIVE = [0, Infinity] as const;

/** A dense Program that owes nothing to the language, the compiler or tfjs. */
export function programOf({ bounds, objective, rows = [], pairs = [] }: Parts): Program {
  const [n, m] = [bounds.length, rows.length];
  const each = [...bounds.keys()];
  const entries = each.flatMap((i) => each.slice(0, i + 1).map((j) => [i, j]));
  let at: ReturnType<Smooth>[] = [];
  const curvature = (weights: number[], i: number, j: number) =>
    inner(
      weights,
      at.map(({ hessian }) => hessian?.[i][j] ?? 0),
    );
  return {
    functions: {
      n,
      m,
      jacobianPattern: {
        start: Int32Array.from({ length: m + 1 }, (_, i) => i * n),
        column: Int32Array.from(rows.flatMap(() => each)),
      },
      hessianPattern: {
        row: Int32Array.from(entries, ([i]) => i),
        column: Int32Array.from(entries, ([, j]) => j),
      },
      values(x, out) {
        at = [objective ?? linear(each.map(() => 0)), ...rows.map((row) => row[1])].map((f) => f([...x]));
        out.set(at.slice(1).map(({ value }) => value));
        return at[0].value;
      },
      derivatives(gradient, jacobian) {
        gradient.set(at[0].gradient);
        jacobian.set(at.slice(1).flatMap((row) => row.gradient));
      },
      hessian: (weight, multipliers, out) =>
        out.set(entries.map(([i, j]) => curvature([weight, ...multipliers], i, j))),
      hessianVector(weight, multipliers, vector, out) {
        const rowOf = (i: number) => each.map((j) => curvature([weight, ...multipliers], i, j));
        out.set(each.map((i) => inner(rowOf(i), vector)));
      },
    },
    lower: Float64Array.from(bounds, ([lower]) => lower),
    upper: Float64Array.from(bounds, ([, upper]) => upper),
    rowLower: Float64Array.from(rows, (row) => row[0]),
    rowUpper: Float64Array.from(rows, (row) => row[2]),
    ySide: Int32Array.from(pairs, ([y]) => 2 * y),
    wSide: Int32Array.from(pairs, ([, w]) => 2 * w),
    slackRow: new Int32Array(n).fill(-1),
    isFlat: !objective,
  };
}

interface Stage {
  readonly nu: number;
  readonly mu: number;
  readonly penalty: number;
}

/** The state of one iteration, linearised and factored at x. */
export function iterationAt(program: Program, x: number[], stage: Stage) {
  const kkt = new ProgramKkt(program);
  const newton = new Newton(program, kkt);
  const { code, state } = newton;
  Object.assign(state.stage, stage);
  newton.arrange(program, "relaxed");
  const search = new LineSearch(newton);
  const [at, next] = [state.firstTrial, state.secondTrial];
  at.x.set(x);
  newton.evaluate(at);
  newton.differentiate(at);
  code.beginSlacks(state.stage, at, 0.1);
  code.beginMultipliers(state, at, false);
  search.filter.begin(at);
  code.linearise(state, at);
  newton.factor(at);
  return { pi: state.pi, d: state.firstDirection, kkt, newton, search, at, next };
}

/** The centre of one stage, from x. */
export function centreOf(program: Program, x: number[], nu: number, mu = 0) {
  const interior = new InteriorPoint(program, new ProgramKkt(program));
  interior.begin({ phase: "path", x: Float64Array.from(x), box: program, pairs: "relaxed", nu, mu });
  return interior.position(runSync(interior.solveStage(new Monitor({}))));
}
