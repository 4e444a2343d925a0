// Writes a disguised Plant as a model, solves it, and judges the result on the plain Plant.
import type * as Orthant from "../../../dsl";
import { DISGUISES, type Draft } from "./disguises";
import { Dice, FAMILIES, type Plant, type Polynomial, valueOf } from "./families";

/** Any release will do, so that the suite can be shown to catch the faults of an old one. */
export type Library = Pick<typeof Orthant, "Model" | "sum">;

export interface Trial {
  family: string;
  disguises: readonly string[];
  seed: number;
  method: "solve" | "solveGlobal";
}

/** Giving up is honest. All else that is not right is a wrong verdict. */
export interface Finding {
  kind: "right" | "gave up" | "wrong";
  why?: string;
}

/** The plain numbers are between 0.1 and a few hundred. */
const ALLOWED = { point: 1e-3, bound: 1e-4, gap: 1e-7 };

function write({ Model, sum }: Library, draft: Draft) {
  const model = new Model();
  const players = draft.players.map((_, i) => model.player(`player${i}`));
  const x = draft.unknowns.map(({ lower, upper, player }, j) => {
    const [unit, origin, start] = [draft.unit[j] ?? 1, draft.origin[j] ?? 0, draft.start[j]];
    const variable = (player === undefined ? model : players[player]).var(`x${j}`, {
      lower: origin + (lower === 0 ? draft.floor : lower * unit),
      upper: origin + (upper === Infinity && j < draft.answer.length ? draft.ceiling : upper * unit),
      start: start && origin + start,
    });
    const counted = origin ? variable.sub(origin) : variable;
    return unit === 1 ? counted : counted.div(unit);
  });
  const written = (f: Polynomial, factor: number) =>
    sum(f.map(([c, ...places]) => places.reduce<Orthant.Expr | number>((a, j) => x[j].mul(a), factor * c)));
  for (const { f, lower, upper } of draft.rows) {
    const factor = draft.factor();
    model.constraint(written(f, factor).between(factor * lower, factor * upper));
  }
  for (const { f, unknown } of draft.pairs) model.complementarity(written(f, draft.factor()), x[unknown]);
  const costFactor = draft.factor();
  if (draft.cost) model.minimize(written(draft.cost, costFactor));
  players.forEach((player, i) => player.minimize(written(draft.players[i], draft.factor())));
  return { model, x, costFactor };
}

export function modelOf(library: Library, { family, disguises, seed }: Omit<Trial, "method">) {
  const plant = FAMILIES[family](new Dice(seed));
  const draft: Draft = {
    ...structuredClone(plant),
    unit: [],
    origin: [],
    start: [],
    floor: 0,
    ceiling: Infinity,
    factor: () => 1,
  };
  let constant = 0;
  Object.entries(DISGUISES).forEach(([name, disguise], k) => {
    if (disguises.includes(name)) disguise(draft, new Dice(seed, k + 1));
    if (name === "a large constant" && draft.cost)
      constant = valueOf(
        draft.cost,
        draft.unknowns.map(() => 0),
      );
  });
  return { plant, constant, ...write(library, draft) };
}

export async function run(library: Library, trial: Trial): Promise<Finding> {
  const { plant, constant, model, x, costFactor } = modelOf(library, trial);
  const result = await model[trial.method]({ maxIterations: 3000, timeLimit: 30 });
  const { status, message } = result;
  if (plant.cost && plant.verdict !== "infeasible" && result.bound !== undefined) {
    const least = plant.verdict === "solved" ? valueOf(plant.cost, plant.answer) : -Infinity;
    const room = ALLOWED.bound * Math.max(1, Math.abs(least)) + ALLOWED.gap * constant;
    const bound = result.bound / costFactor - constant;
    if (bound > -Infinity && !(bound <= least + room))
      return { kind: "wrong", why: `a bound of ${bound}, but ${least} is feasible` };
  }
  if (!["solved", "infeasible", "unbounded"].includes(status)) return { kind: "gave up", why: message };
  if (status !== plant.verdict) return { kind: "wrong", why: `${status}: ${message}` };
  return status === "solved" ? judgePoint(plant, result.value(x)) : { kind: "right" };
}

function judgePoint({ answer }: Plant, x: number[]): Finding {
  const j = answer.findIndex((value, k) => !(Math.abs(x[k] - value) <= ALLOWED.point * Math.max(1, value)));
  return j < 0
    ? { kind: "right" }
    : { kind: "wrong", why: `"solved" with x${j} = ${x[j]}, not ${answer[j]}` };
}

/** For one seed and family: no disguise, each one alone, and a few drawn in threes. Proofs are asked of every third. */
export function trialsOf(family: string, seed: number): Trial[] {
  const names = Object.keys(DISGUISES);
  const dice = new Dice(seed, 100 + Object.keys(FAMILIES).indexOf(family));
  const mixed = [0, 1, 2, 3, 4, 5].map(() => [
    ...new Set([dice.one(names), dice.one(names), dice.one(names)]),
  ]);
  return [[], ...names.map((name) => [name]), ...mixed].flatMap((disguises, k): Trial[] => {
    const trial = { family, disguises, seed, method: "solve" } as const;
    return (k + seed) % 3 === 0 ? [trial, { ...trial, method: "solveGlobal" }] : [trial];
  });
}

export function labelOf({ family, disguises, seed, method }: Trial): string {
  return `${family}, seed ${seed}, ${method}, ${disguises.join(" + ") || "plain"}`;
}
