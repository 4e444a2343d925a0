import type { Outcome } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Settings } from "../core/settings";
import { problemFromJson, problemToJson } from "../io/json";
import { decode, encode } from "./codec";

/** What the scenarios of a sweep have in common. */
export interface SweepPlan {
  readonly problem: Problem;
  /** Without what cannot be sent to another thread or machine. */
  readonly settings: Omit<Settings, "signal" | "onProgress" | "onIteration" | "verbose">;
  readonly global: boolean;
  readonly all?: boolean;
}

/** A SweepPlan as text, to be sent. A thread compiles it once and knows it again by its id. */
export interface PackedPlan {
  readonly id: string;
  readonly text: string;
}

/** A PackedPlan in shared memory, since a copy for each scenario would hold up the threads. */
export interface SharedPlan {
  readonly id: string;
  readonly bytes: Uint8Array;
}

/** How one solve differs from the SweepPlan, as [index, value] pairs. */
export interface ScenarioChanges {
  readonly parameters: readonly (readonly [number, number])[];
  readonly starts: readonly (readonly [number, number])[];
  /** Which of the seeded random starts to begin from. Number 0 is the model's own. */
  readonly randomStart?: number;
}

/** Hears once of each scenario that ran, or why it could not be run. */
export type Delivery = (index: number, result: Outcome | string) => void;

/** Runs scenarios somewhere. After an abort it may leave some undelivered. */
export type Runner = (
  plan: PackedPlan,
  scenarios: readonly ScenarioChanges[],
  deliver: Delivery,
  signal: AbortSignal,
) => Promise<void>;

/** The problem is plain JSON already, and large, so only the rest goes through the slower codec. */
export function packPlan({ problem, ...rest }: SweepPlan): PackedPlan {
  return { id: crypto.randomUUID(), text: JSON.stringify([problemToJson(problem), encode(rest)]) };
}

export function share({ id, text }: PackedPlan): SharedPlan {
  const bytes = Buffer.from(new SharedArrayBuffer(Buffer.byteLength(text)));
  bytes.write(text);
  return { id, bytes };
}

export function unpackPlan({ bytes }: SharedPlan): SweepPlan {
  const [problem, rest] = JSON.parse(new TextDecoder().decode(bytes)) as [unknown, string];
  return { ...(decode(rest) as Omit<SweepPlan, "problem">), problem: problemFromJson(problem) };
}

/** A copy of `values` with the scenario's `changes`. */
export function changed(values: ArrayLike<number>, changes: ScenarioChanges["parameters"]): Float64Array {
  const copy = Float64Array.from(values);
  for (const [index, value] of changes) copy[index] = value;
  return copy;
}
