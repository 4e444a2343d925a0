import { randomUUID } from "node:crypto";
import type { Problem } from "../graph/problem";
import { problemFromJson, problemToJson } from "../io/json";
import type { Settings } from "../solve/options";
import type { Outcome } from "../solve/outcome";
import { decode, encode } from "./codec";

/** The settings that can be sent to another thread or machine. */
export type SentSettings = Pick<
  Settings,
  "method" | "paper" | "tolerance" | "starts" | "seed" | "maxIterations" | "timeLimit" | "start" | "warmStart"
>;

/** What the scenarios of a sweep have in common. */
export interface Plan {
  readonly problem: Problem;
  readonly settings: SentSettings;
  readonly global: boolean;
}

/** A Plan on its way. A thread compiles it once and knows it again by its id. */
export interface PackedPlan {
  readonly id: string;
  readonly text: string;
}

/** How one solve differs from the Plan, as [index, value] pairs. */
export interface Scenario {
  readonly parameters: readonly (readonly [number, number])[];
  readonly starts: readonly (readonly [number, number])[];
  /** Which of the seeded random starts to begin from. Number 0 is the model's own. */
  readonly randomStart?: number;
}

/** Hears once of each scenario that ran, or that could not be run. */
export type Delivery = (index: number, result: Outcome | Error) => void;

/** Runs scenarios somewhere. After an abort it may leave some undelivered. */
export type Runner = (
  plan: PackedPlan,
  scenarios: readonly Scenario[],
  deliver: Delivery,
  signal: AbortSignal,
) => Promise<void>;

export function packPlan(plan: Plan): PackedPlan {
  return { id: randomUUID(), text: encode({ ...plan, problem: problemToJson(plan.problem) }) };
}

export function unpackPlan({ text }: PackedPlan): Plan {
  const plan = decode(text) as Plan;
  return { ...plan, problem: problemFromJson(plan.problem) };
}

/** A copy of `values` with the scenario's `changes`. */
export function changed(values: ArrayLike<number>, changes: Scenario["parameters"]): Float64Array {
  const copy = Float64Array.from(values);
  for (const [index, value] of changes) copy[index] = value;
  return copy;
}
