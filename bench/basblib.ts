// Solves BASBLib through the public interface, and judges each answer independently.
//   npm run bench:basblib -- FILE.json [--only REGEX] [--time-limit SECONDS] [--local]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { expr, type Formula, Model, type Scope, type Variable } from "../dsl";
import { type BilevelProblem, judge, type Level } from "./basblib-judge";

/** The leader's value counts as the best one within this, relative above 1. */
const VALUE_TOLERANCE = 1e-3;
/** A point called solved is false if it violates anything by more, or leaves the follower more to gain. */
const VIOLATION_TOLERANCE = 1e-6;
const GAIN_TOLERANCE = 1e-5;

interface Score {
  readonly problem: BilevelProblem;
  readonly verdict: "best" | "worse" | "failed" | "FALSE";
  readonly proven: boolean;
  readonly seconds: number;
}

function build({ leader, follower }: BilevelProblem): { model: Model; variables: Variable[] } {
  const model = new Model();
  const levels: [Scope, Level][] = [
    [model, leader],
    [model.player("follower"), follower],
  ];
  const byName = new Map(
    levels.flatMap(([scope, { vars }]) =>
      vars.map(({ name, lower, upper }) => [name, scope.var(name, { lower, upper })] as const),
    ),
  );
  const formula = (text: string): Formula => {
    const names = /\b[xy]\w*/g;
    const strings = text.split(names);
    const values = (text.match(names) ?? []).map((name) => byName.get(name) as Variable);
    return expr(Object.assign(strings, { raw: strings }), ...values);
  };
  for (const [scope, level] of levels) {
    scope.minimize(formula(level.objective));
    for (const text of level.constraints) scope.constraint(formula(text));
  }
  return { model, variables: [...byName.values()] };
}

async function score(problem: BilevelProblem, timeLimit: number, local: boolean): Promise<Score> {
  const { model, variables } = build(problem);
  const result = local ? model.solve({ timeLimit }) : await model.solveGlobal({ timeLimit });
  const best = problem.best === "infeasible" ? Infinity : problem.best.leader;
  let verdict: Score["verdict"] = best === Infinity && result.status === "infeasible" ? "best" : "failed";
  let details = result.message;
  if (result.status === "solved") {
    const { objective, violation, gain } = judge(problem, result.value(variables));
    const isBest =
      best < Infinity && Math.abs(objective - best) <= VALUE_TOLERANCE * Math.max(1, Math.abs(best));
    verdict = !(violation <= VIOLATION_TOLERANCE && gain <= GAIN_TOLERANCE)
      ? "FALSE"
      : isBest
        ? "best"
        : "worse";
    details = `${objective.toPrecision(7)} (best ${best.toPrecision(7)}), follower's gain ${gain.toExponential(1)}`;
  }
  const { proven = false, seconds } = result;
  if (proven && verdict !== "best") verdict = "FALSE";
  const columns = [problem.name.padEnd(15), verdict.padEnd(6), (proven ? "proven" : "").padEnd(6)];
  console.log(`${columns.join(" ")} ${seconds.toFixed(2).padStart(6)} s  ${result.status}  ${details}`);
  return { problem, verdict, proven, seconds };
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { only: { type: "string" }, "time-limit": { type: "string" }, local: { type: "boolean" } },
  });
  if (positionals.length !== 1) throw new Error("Give the path of basblib.json.");
  const only = new RegExp(values.only ?? "");
  const scores: Score[] = [];
  for (const problem of JSON.parse(readFileSync(positionals[0], "utf8")) as BilevelProblem[]) {
    if (!only.test(problem.name) && !only.test(problem.class)) continue;
    scores.push(await score(problem, Number(values["time-limit"] ?? 10), values.local ?? false));
  }

  const share = (within: (s: Score) => boolean, holds: (s: Score) => boolean): string =>
    `${scores.filter(within).filter(holds).length} of ${scores.filter(within).length}`;
  const isBest = (s: Score): boolean => s.verdict === "best";
  const seconds = scores.map((s) => s.seconds).sort((a, b) => a - b);
  const wrong = scores.filter((s) => s.verdict === "FALSE").length;
  console.log(`
best, convex follower:  ${share((s) => s.problem.followerConvex, isBest)}
best, other follower:   ${share((s) => !s.problem.followerConvex, isBest)}
proven, LP-LP:          ${share(
    (s) => s.problem.class === "LP-LP",
    (s) => s.proven && isBest(s),
  )}
proven, all:            ${share(
    () => true,
    (s) => s.proven && isBest(s),
  )}
false answers:          ${wrong}
seconds:                median ${seconds[seconds.length >> 1]?.toFixed(2)}, longest ${seconds.at(-1)?.toFixed(2)}`);
  process.exitCode = wrong > 0 ? 1 : 0;
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
});
