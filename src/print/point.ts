import { type Point, PointEvaluator } from "../core/evaluate";
import type { Judged } from "../core/outcome";
import { withPresentBounds } from "../core/present-bounds";
import type { Problem, Row } from "../core/problem";
import { CANCELLATION, TOLERANCE } from "../core/tolerances";
import { findUnits, type Units } from "../core/units";

export interface VariableRow {
  readonly name: string;
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
  readonly dual: number;
}

/** `value` is that of the constraint's body. */
export type ConstraintRow = VariableRow;

export interface PairRow {
  readonly name: string;
  readonly body: number;
  readonly partner: number;
  /** Which side holds with equality: the body at 0, or the partner at a bound. */
  readonly active: "body" | "partner" | "both" | "neither";
}

export type TableName = "variables" | "constraints" | "pairs";

/** The unit of a number. Finding units takes a pass over the model, and only a small number needs them. */
type UnitOf = (units: Units) => number;

/** A point as rows in the model's names, for every table and picture. "tidy" shows rounding error as 0. */
export class PointTables {
  /** With a number for every bound. */
  readonly problem: Problem;
  private evaluator: PointEvaluator | undefined;
  private readonly at: Point = {
    variable: (j: number): number => this.point.x[j],
    parameter: (k: number): number => this.parameters[k],
  };
  private units: Units | undefined;

  constructor(
    written: Problem,
    private readonly point: Judged,
    private readonly parameters: Float64Array,
    private readonly digits: "exact" | "tidy",
  ) {
    this.problem = withPresentBounds(written, parameters);
  }

  get isVerified(): boolean {
    return this.point.stationarity !== "none";
  }

  get objective(): number {
    return this.shown(this.point.objective, (units) => units.objective);
  }

  /** Without the players' multipliers, which are the duals of their constraints. */
  variables(): VariableRow[] {
    const { variables, players, playerRows } = this.problem;
    const multipliers = new Set(playerRows.flatMap((row) => row.duals));
    const owners = new Map(players.flatMap((player, p) => player.variables.map((j) => [j, p])));
    const { x, boundDuals } = this.point;
    return variables
      .map((variable, j) =>
        this.row(variable, x[j], boundDuals[j], (units) => units.variables[j], owners.get(j)),
      )
      .filter((_, j) => !multipliers.has(j));
  }

  constraints(): ConstraintRow[] {
    const { rows, players, playerRows } = this.problem;
    const { x, rowDuals } = this.point;
    return [
      ...rows.map((row, i) => this.row(row, this.valueOf(row.node), rowDuals[i], (units) => units.rows[i])),
      ...playerRows.flatMap((row, i) =>
        row.duals.map((dual, k) => {
          const name = row.duals.length > 1 ? `${row.name} (${players[row.players[k]].name})` : row.name;
          return this.row(
            { ...row, name },
            this.valueOf(row.node),
            x[dual],
            (units) => units.playerRows[i],
            row.players[k],
          );
        }),
      ),
    ];
  }

  pairs(): PairRow[] {
    return this.problem.pairs.map((pair, k) => {
      const [body, partner] = [this.valueOf(pair.body), this.valueOf(pair.partner)];
      const room = Math.min(Math.abs(partner - pair.lower), Math.abs(partner - pair.upper));
      return {
        name: pair.name,
        body: this.shown(body, (units) => units.bodies[k]),
        partner: this.shown(partner, (units) => units.partners[k]),
        active: this.activeSide(k, Math.abs(body), room),
      };
    });
  }

  /** A value of variable j, from any point. */
  variable(value: number, j: number): number {
    return this.shown(value, (units) => units.variables[j]);
  }

  /** What a player could still gain. */
  gap(value: number, player: string): number {
    const p = (): number => this.problem.players.findIndex(({ name }) => name === player);
    return this.shown(value, (units) => units.players[p()]);
  }

  private activeSide(k: number, body: number, room: number): PairRow["active"] {
    const { isVerified } = this;
    const [atZero, atBound] = [body <= TOLERANCE, room <= TOLERANCE];
    if (isVerified && atZero !== atBound) return atZero ? "body" : "partner";
    const { bodies, partners } = this.unitsNow;
    const [bodyShare, roomShare] = [body / bodies[k], room / partners[k]];
    if (atZero && bodyShare <= TOLERANCE) return atBound && roomShare <= TOLERANCE ? "both" : "body";
    if (atBound && roomShare <= TOLERANCE) return "partner";
    // The verifier has found one side to be zero beside its terms, which may be far above their units.
    return !isVerified ? "neither" : bodyShare <= roomShare ? "body" : "partner";
  }

  private row(
    { name, lower, upper }: Omit<Row, "node">,
    value: number,
    dual: number,
    unitOf: UnitOf,
    player?: number,
  ): VariableRow {
    const ofDual: UnitOf = (units) =>
      (player === undefined ? units.objective : units.players[player]) / unitOf(units);
    return { name, value: this.shown(value, unitOf), lower, upper, dual: this.shown(dual, ofDual) };
  }

  private shown(value: number, unitOf: UnitOf): number {
    const size = Math.abs(value);
    if (size === 0) return 0; // Not -0.
    return this.digits === "tidy" && size < TOLERANCE && size < CANCELLATION * unitOf(this.unitsNow)
      ? 0
      : value;
  }

  private get unitsNow(): Units {
    return (this.units ??= findUnits(this.problem, this.parameters));
  }

  private valueOf(node: number): number {
    return (this.evaluator ??= new PointEvaluator(this.problem.graph)).value(node, this.at);
  }
}
