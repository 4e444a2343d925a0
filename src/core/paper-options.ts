import { ModelError } from "../errors";
import { shown } from "./shown";

/** The parameters of Step 0 of Algorithm B, under the paper's names, and the choices that it leaves open. */
export interface PaperOptions {
  /** "active-set" is Algorithm A as printed; "weighted" gives every row a weight. By default it suits `hessian`. */
  readonly projection?: "active-set" | "weighted";
  /** The matrix B. With "products" no Hessian is assembled. By default it suits `projection`. */
  readonly hessian?: "bfgs" | "exact" | "products";
  /** ξ in (0, 1): how much descent (2.17) asks of d₀ before Step 3 is tried. */
  readonly xi: number;
  /** σ in (0, 1): Step 3 gives up below this step length. */
  readonly sigma: number;
  /** υ in (0, 1): the share of the predicted descent that (2.20) asks for. */
  readonly upsilon: number;
  /** ε₀ in (0, 1): the first width of the ε-active set in Algorithm A. */
  readonly epsilon0: number;
  /** α in (0, 1/2): the share of the predicted descent that (2.18) asks for. */
  readonly alpha: number;
  /** τ in (2, 3): the correction d₁ aims ‖d₀‖^τ inside the rows. */
  readonly tau: number;
  /** δ₀ > 2: the exponent in (2.17). */
  readonly delta0: number;
  /** δ₁ > 0: the margin of the penalty over the multipliers in (2.22). */
  readonly delta1: number;
  /** δ₂ > 0: the least rise of the penalty in (2.22). */
  readonly delta2: number;
  /** c₁ > 0: the first penalty. */
  readonly c1: number;
  /** μ₁ in (0, 100): the first value of μ. */
  readonly mu1: number;
  /** b₁ > 0: the first matrix B₁ is b₁ times the identity. */
  readonly b1: number;
  /** Above 0: the norm in (2.15) and (2.17) is the Euclidean one divided by this. */
  readonly unit: number;
  /** γ > 0: the weight of the rows' values in the multiplier function ϱ. */
  readonly gamma: number;
  /** A whole number above 0: the steps after which one run ends as stalled. */
  readonly maxSteps: number;
}

export const PAPER_DEFAULTS: Required<PaperOptions> = {
  projection: "active-set",
  hessian: "bfgs",
  // Small, since Step 3 is the fast one and its own search guards it.
  xi: 1e-8,
  // A shorter step along d gains less than one along q.
  sigma: 0.1,
  // This and α are the usual share in an Armijo test.
  upsilon: 0.1,
  alpha: 0.1,
  // A wider set lets d₁ pull the iterates towards rows that are not active.
  epsilon0: 0.1,
  // The margin ‖d₀‖^τ of (2.15) costs c in θ_c for each penalised row, so it must be small, hence the unit.
  // It must also outweigh an error of order ‖d₀‖³ before unit steps stay in X₁, hence a τ near 2.
  tau: 2.2,
  unit: 30,
  delta0: 2.5,
  // The multipliers of a scaled problem are of order 1, and a needlessly large c shortens the steps.
  delta1: 1,
  delta2: 1,
  c1: 3,
  // The natural sizes in a scaled problem.
  mu1: 1,
  b1: 1,
  gamma: 1,
  // A run that has not converged by then is crawling along q.
  maxSteps: 1000,
};

/** A barrier keeps the rows apart from zero, so a larger c costs it less, and a short step is still a good one. */
const WEIGHTED_DEFAULTS: Partial<PaperOptions> = { c1: 10, sigma: 0.02 };

/** The parameters of Algorithm A, of (2.15), (2.17) and (2.22), which the weighted projection replaces. */
const ACTIVE_SET_ONLY: readonly string[] = [
  "epsilon0",
  "gamma",
  "tau",
  "unit",
  "xi",
  "delta0",
  "delta1",
  "delta2",
];

const CHOICES = {
  projection: ["active-set", "weighted"],
  hessian: ["bfgs", "exact", "products"],
} as const;

type NumericOption = Exclude<keyof PaperOptions, keyof typeof CHOICES>;

/** The open interval of each option. μ₁ has an end because θ_c holds e^μ. */
const RANGES: Readonly<Record<NumericOption, readonly [number, number]>> = {
  xi: [0, 1],
  sigma: [0, 1],
  upsilon: [0, 1],
  epsilon0: [0, 1],
  alpha: [0, 0.5],
  tau: [2, 3],
  delta0: [2, Infinity],
  delta1: [0, Infinity],
  delta2: [0, Infinity],
  c1: [0, Infinity],
  mu1: [0, 100],
  b1: [0, Infinity],
  unit: [0, Infinity],
  gamma: [0, Infinity],
  maxSteps: [0, Infinity],
};

/** Checks what a user gave as `paper` and fills in the defaults. Throws ModelError. */
export function checkPaperOptions(given: unknown = {}): Required<PaperOptions> {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new ModelError(`The option "paper" must be an object such as { tau: 2.5 }, not ${shown(given)}.`);
  }
  for (const [key, value] of Object.entries(given)) checkPaperOption(key, value);
  const chosen: Partial<PaperOptions> = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined),
  );
  // Second derivatives go with the weighted projection, and BFGS with the active set.
  const { hessian = chosen.projection === "weighted" ? "exact" : "bfgs" } = chosen;
  const { projection = hessian === "bfgs" ? "active-set" : "weighted" } = chosen;
  if (projection === "active-set") return { ...PAPER_DEFAULTS, ...chosen, projection, hessian };
  const unused = Object.keys(chosen).find(
    (key) => ACTIVE_SET_ONLY.includes(key) || (key === "b1" && hessian !== "bfgs"),
  );
  if (unused) {
    throw new ModelError(
      `The option "paper.${unused}" has no effect with the projection "weighted" and the hessian "${hessian}".`,
    );
  }
  return { ...PAPER_DEFAULTS, ...WEIGHTED_DEFAULTS, ...chosen, projection, hessian };
}

/** Checks one option by itself. Throws ModelError. */
export function checkPaperOption(key: string, value: unknown): void {
  if (!Object.hasOwn(PAPER_DEFAULTS, key)) {
    throw new ModelError(
      `Unknown option "paper.${key}". The options are ${Object.keys(PAPER_DEFAULTS).join(", ")}.`,
    );
  }
  const rule = value === undefined ? undefined : brokenRule(key as keyof PaperOptions, value);
  if (rule) throw new ModelError(`The option "paper.${key}" must be ${rule}, not ${shown(value)}.`);
}

/** What the option must be, if `value` is not that. */
function brokenRule(name: keyof PaperOptions, value: unknown): string | undefined {
  if (name === "projection" || name === "hessian") {
    const choices: readonly unknown[] = CHOICES[name];
    return choices.includes(value) ? undefined : choices.map(shown).join(" or ");
  }
  const [low, high] = RANGES[name];
  const whole = name === "maxSteps";
  if (typeof value === "number" && value > low && value < high && (!whole || Number.isInteger(value)))
    return undefined;
  const range = high === Infinity ? `above ${low}` : `strictly between ${low} and ${high}`;
  return `a ${whole ? "whole" : "finite"} number ${range}`;
}
