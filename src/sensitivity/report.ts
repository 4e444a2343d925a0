import { ModelError } from "../errors";
import { formatNumber } from "../print/text";
import { agree, type NoRate } from "./branches";
import type { OneSided } from "./directional";

/** The derivative of an expression at the solution, in a parameter. */
export interface SensitivityReport {
  /** "one-sided": the two sides differ, or only one exists. "undefined": neither is known to exist. */
  readonly kind: "two-sided" | "one-sided" | "undefined";
  /** NaN unless it is two-sided. */
  readonly value: number;
  /** The derivative for values of the parameter just below its own, or NaN. */
  readonly left: number;
  /** The derivative for values just above, or NaN. */
  readonly right: number;
  readonly message: string;
}

const REASONS: Readonly<Record<NoRate, string>> = {
  infeasible: "no solution stays near this one",
  jump: "the solution jumps",
  "not-unique": "the expression's value is not unique, at least to second order",
  "not-differentiable": "a function has no finite derivative at the solution",
  unsettled: "the solution is too degenerate to tell",
};

export function report(name: string, below: OneSided, above: OneSided): SensitivityReport {
  const left = typeof below.rate === "string" ? NaN : 0 - below.rate.value;
  const right = typeof above.rate === "string" ? NaN : above.rate.value + 0;
  if (typeof below.rate !== "string" && typeof above.rate !== "string") {
    if (agree({ ...below.rate, value: left }, above.rate)) {
      const message = `The derivative in ${name} is ${shown(right)}.`;
      return { kind: "two-sided", value: right, left: right, right, message };
    }
  }
  const kind = Number.isNaN(left) && Number.isNaN(right) ? "undefined" : "one-sided";
  const describe = ({ rate }: OneSided, value: number): string =>
    typeof rate === "string" ? REASONS[rate] : `it is ${shown(value)}`;
  const sides =
    below.rate === above.rate
      ? describe(above, right)
      : `as ${name} falls ${describe(below, left)}, and as it rises ${describe(above, right)}`;
  const culprit = above.culprit ?? below.culprit;
  const opening =
    kind === "undefined" ? `No derivative in ${name} can be given` : `The derivative in ${name} is one-sided`;
  const message = `${opening}${kind === "one-sided" && culprit ? ` because of ${culprit}` : ""}: ${sides}.`;
  return { kind, value: NaN, left, right, message };
}

/** For a failure that all the parameters of a gradient share. */
export function noDerivative(names: readonly string[], failure: NoRate, where?: string): ModelError {
  const others = names.length > 1 ? ` or in ${names.length === 2 ? names[1] : "the other parameters"}` : "";
  return new ModelError(
    `No derivative in ${names[0]}${others} can be given: ${REASONS[failure]}${where ? `, in ${where}` : ""}.`,
  );
}

function shown(value: number): string {
  return formatNumber(Number(value.toPrecision(6)));
}
