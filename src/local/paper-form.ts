import { PAPER_DEFAULTS } from "../core/paper-options";
import { parameterValues, type Problem } from "../core/problem";
import { AuxiliaryProblem } from "../engine/paper/auxiliary";
import { formulate } from "../engine/paper/formulate";
import { ModelError } from "../errors";
import { formatNumber } from "../print/text";
import { Forms } from "./forms";
import { prepareFunctions } from "../compile/functions";
import { lower, type Lowered } from "../compile/lower";
import {
  type CompiledRow,
  type CompiledVariable,
  PaperText,
  type SolveUnits,
} from "../compile/paper-form-text";
import { playerConditions } from "../compile/players/conditions";
import { coldStart } from "./cold-start";

/** The functions of (1.5) at one point. Where one is undefined, its numbers are not finite. */
export interface CompiledValues {
  readonly f: number;
  readonly theta: number;
  /** ∇θ_c, in the order of `variables`. */
  readonly gradient: number[];
  /** In the order of `rows`. */
  readonly rows: number[];
  /** Whether the point is in X₁: no row is above zero. */
  readonly feasible: boolean;
}

/**
 * Problem (1.5) of the paper: min θ_c with every row ≤ 0. Both methods start from it, once they have divided
 * f, each variable and each row by its `unit`. A snapshot.
 */
export interface CompiledProblem {
  /** μ is the last. */
  readonly variables: readonly CompiledVariable[];
  /** The variables that their bounds fix. Formulas name them, but they are constants. */
  readonly fixed: readonly { readonly name: string; readonly value: number }[];
  /** In the order of (2.1): g, c, φ, μ. */
  readonly rows: readonly CompiledRow[];
  /** The objective f as text, scaled, and negated if the model maximises. */
  readonly f: string;
  /** A solve divides f by this. */
  readonly unit: number;
  /** θ_c as text. */
  readonly theta: string;
  /** A point of X₁ near the model's start. */
  readonly start: readonly number[];
  /** By default at `start`, with the method's first penalty. */
  evaluate(point?: ArrayLike<number>, c?: number): CompiledValues;
  toString(): string;
}

/** Of each kind of variable or row, so many are printed: a screenful in all. */
const MAX_LISTED = 12;
const DIGITS = 6;

function abridged<T>(items: readonly T[], text: (item: T) => string): string[] {
  const shown = items.slice(0, MAX_LISTED).map(text);
  return items.length > shown.length ? [...shown, `… ${items.length - shown.length} more`] : shown;
}

function print({ variables, fixed, rows, f, theta, unit }: CompiledProblem): string {
  const lines = [`minimize θ_c = ${theta}`, `  f = ${f}`, "subject to"];
  const label = (kind: string): string => (kind === "phi" ? "φ" : kind === "mu" ? "μ" : kind);
  for (const kind of ["g", "c", "phi", "mu"]) {
    const own = rows.filter((row) => row.kind === kind);
    const texts = abridged(
      own,
      ({ name, formula }) => `${formula} <= 0${kind === "mu" ? "" : `   (${name})`}`,
    );
    lines.push(...texts.map((text) => `  ${label(kind)}  ${text}`));
  }
  lines.push("from");
  const list = (heading: string, items: readonly { name: string; value: number }[]): void => {
    const texts = abridged(items, ({ name, value }) => `${name} = ${formatNumber(value, DIGITS)}`);
    if (items.length > 0) lines.push(`  ${heading}  ${texts.join(", ")}`);
  };
  for (const kind of ["x", "y", "w", "mu"]) {
    const own = variables.filter((variable) => variable.kind === kind);
    list(
      label(kind),
      own.map(({ name, start }) => ({ name, value: start })),
    );
  }
  list("fixed", fixed);
  lines.push("solved in the units");
  const unitsOf = (items: readonly { name: string; unit: number }[]): { name: string; value: number }[] =>
    items.map(({ name, unit: value }) => ({ name, value }));
  list("of", unitsOf([{ name: "f", unit }, ...variables.slice(0, -1)]));
  list("of rows", unitsOf(rows.filter(({ kind }) => kind === "g" || kind === "c")));
  return lines.join("\n");
}

function valuesAt(auxiliary: AuxiliaryProblem, point: ArrayLike<number>, c: number): CompiledValues {
  const entries = Array.from(point ?? []);
  if (entries.length !== auxiliary.size || !entries.every(Number.isFinite)) {
    throw new ModelError(`The point must be ${auxiliary.size} finite numbers, in the order of "variables".`);
  }
  if (!(Number.isFinite(c) && c > 0))
    throw new ModelError(`The penalty c must be a number above 0, not ${c}.`);
  const trial = auxiliary.evaluate(Float64Array.from(entries));
  const at = auxiliary.differentiate(trial);
  return {
    f: trial.f,
    theta: auxiliary.theta(trial, c),
    gradient: at ? Array.from(auxiliary.gradient(at, c)) : entries.fill(NaN),
    rows: Array.from(trial.r),
    feasible: trial.r.every((value) => value <= 0),
  };
}

/** The step from the Program as it is `shown` to the same Program as it is `solved`. */
function unitsBetween(shown: Lowered, solved: Lowered): SolveUnits {
  const { layout, functions } = solved;
  const rowScales = new Map(Array.from(layout.rows, (source, i) => [source, functions.rowScale[i]]));
  return {
    objective: shown.functions.objectiveScale / functions.objectiveScale,
    variables: Float64Array.from(
      shown.layout.variables,
      (j) => functions.variableScale[layout.position[j]] ?? 1,
    ),
    rows: shown.functions.rowScale.map((scale, i) => scale / (rowScales.get(shown.layout.rows[i]) ?? scale)),
  };
}

/** Lowers any Problem to (1.5), at its own parameter values and from its own start. */
export function paperForm(given: Problem): CompiledProblem {
  const forms = new Forms(playerConditions(prepareFunctions(given).problem).problem);
  const { expanded: problem } = forms;
  const parameters = parameterValues(problem);
  forms.lowered.setParameters(parameters);
  forms.lowered.prepare(coldStart(forms, parameters));
  const lowered = lower(problem, parameters);
  const units = unitsBetween(lowered, forms.lowered);
  const formulation = formulate(lowered.program, lowered.start, PAPER_DEFAULTS.mu1);
  const auxiliary = new AuxiliaryProblem(lowered.program, formulation);
  const text = new PaperText(lowered, formulation, units);
  const compiled: CompiledProblem = {
    variables: text.variables,
    fixed: problem.variables.flatMap(({ name }, j) =>
      lowered.layout.position[j] < 0 ? [{ name, value: lowered.presolve.lower[j] }] : [],
    ),
    rows: formulation.rows.map((row) => text.row(row)),
    f: text.objective(),
    unit: units.objective,
    theta: "f - c*(Σ cⱼ + Σ φⱼ) + c*(exp(μ) - 1)",
    start: Array.from(formulation.start),
    evaluate: (point = formulation.start, c = PAPER_DEFAULTS.c1): CompiledValues =>
      valuesAt(auxiliary, point, c),
    toString: (): string => print(compiled),
  };
  return Object.defineProperty(compiled, Symbol.for("nodejs.util.inspect.custom"), {
    value: compiled.toString,
  });
}
