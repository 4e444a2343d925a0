import { variablesUnder } from "../../core/evaluate";
import { allRootsOf, type PlayerRow, type Problem, type Row } from "../../core/problem";
import { ModelError } from "../../errors";
import { withGiven } from "./given";

/** What one leader faces: a bilevel problem over all the model's variables, with the other leaders' as parameters. */
export interface LeaderProblem {
  /** Its place among the model's players. */
  readonly player: number;
  readonly problem: Problem;
  /** The variables that became parameters. */
  readonly given: readonly number[];
  /** For each of its own rows, which follow the model's, the variable that reports its multiplier. */
  readonly duals: readonly number[];
}

export function hasLeaders({ players }: Problem): boolean {
  return players.some((player) => player.leader);
}

export function checkLeaders(problem: Problem): void {
  const { graph, players, playerRows, objective } = problem;
  const leader = players.find((player) => player.leader);
  if (!leader) return;
  if (objective) {
    throw new ModelError(
      `A model with leaders, such as "${leader.name}", cannot have an objective of its own: give it to another leader().`,
    );
  }
  const rowOfDual = new Map<number, string>();
  for (const { name, players: sharers, duals } of playerRows) {
    const first = sharers.find((p) => players[p].leader);
    if (first !== undefined && duals.length < sharers.length) {
      throw new ModelError(
        `The leader "${players[first].name}" cannot have a common multiplier for ${name}: share it with { multipliers: "separate" }.`,
      );
    }
    sharers.forEach((p, k) => players[p].leader && rowOfDual.set(duals[k], name));
  }
  for (const j of variablesUnder(graph, allRootsOf(problem))) {
    const row = rowOfDual.get(j);
    if (row !== undefined)
      throw new ModelError(
        `The dual of ${row} is a leader's: it can be read from a result, but not used in the model.`,
      );
  }
}

/** The followers' game under the constraints of all leaders, which any equilibrium satisfies. */
export function withoutLeaders(problem: Problem): Problem {
  return hasLeaders(problem) ? followersUnder(problem, (p) => problem.players[p].leader === true) : problem;
}

export function leaderProblems(problem: Problem): LeaderProblem[] {
  const { players, playerRows } = problem;
  const dualsOf = (p: number): number[] =>
    playerRows.flatMap((row) => row.duals[row.players.indexOf(p)] ?? []);
  const leaders = [...players.keys()].filter((p) => players[p].leader);
  return leaders.map((player) => {
    const given = leaders.flatMap((p) => [...(p === player ? [] : players[p].variables), ...dualsOf(p)]);
    const own = { ...followersUnder(problem, (p) => p === player), objective: players[player].objective };
    return { player, problem: withGiven(own, given), given, duals: dualsOf(player) };
  });
}

/** Drops the leaders. The rows of those that `binds` picks become the model's. */
function followersUnder(problem: Problem, binds: (player: number) => boolean): Problem {
  const followers = [...problem.players.keys()].filter((p) => !problem.players[p].leader);
  const placeOf = new Map(followers.map((p, k) => [p, k]));
  const rows: Row[] = [...problem.rows];
  const playerRows: PlayerRow[] = [];
  for (const { players, duals, ...row } of problem.playerRows) {
    if (players.some(binds)) rows.push(row);
    const kept = players.flatMap((p) => placeOf.get(p) ?? []);
    if (kept.length > 0)
      playerRows.push({ ...row, players: kept, duals: duals.filter((_, k) => placeOf.has(players[k])) });
  }
  return { ...problem, rows, players: followers.map((p) => problem.players[p]), playerRows };
}
