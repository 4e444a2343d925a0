import type { Node } from "../core/graph";
import type { AuxiliaryRow, Formulation } from "../engine/paper/formulate";
import type { Side } from "../engine/program";
import { boundOf, signOf } from "../engine/sides";
import { formatNode, formatNumber } from "../print/text";
import { Precedence, precedenceOf } from "../print/walk";
import type { Lowered } from "./lower";
import { bodyOf } from "./presolve";

export interface CompiledVariable {
  readonly name: string;
  /** "y" and "w" are the two sides of a pair, "mu" is μ, and "x" is any other variable. */
  readonly kind: "x" | "y" | "w" | "mu";
  readonly start: number;
  /** A solve divides the variable by this. */
  readonly unit: number;
}

/** A row r ≤ 0. Those of kind "g" are kept as they are; θ_c drives the others to zero. */
export interface CompiledRow {
  /** The constraint, pair or bound that it comes from. */
  readonly name: string;
  readonly kind: "g" | "c" | "phi" | "mu";
  /** r as text, abridged if it is long. */
  readonly formula: string;
  /** A solve divides the row by this. It is 1 for φ, whose two sides a solve takes in their own units. */
  readonly unit: number;
}

/** What a solve divides the objective, each of the model's variables and each row of the Program by. */
export interface SolveUnits {
  readonly objective: number;
  readonly variables: Float64Array;
  readonly rows: Float64Array;
}

/** A coefficient and what it multiplies; a constant has no text. A `loose` text needs brackets after a factor. */
type TextTerm = readonly [coefficient: number, text: string, loose?: boolean];

const DIGITS = 6;

function sumText(terms: readonly TextTerm[]): string {
  const pieces = terms
    .filter(([coefficient]) => coefficient !== 0)
    .map(([coefficient, text, loose], k) => {
      const sign = coefficient < 0 ? (k === 0 ? "-" : " - ") : k === 0 ? "" : " + ";
      const size = formatNumber(Math.abs(coefficient), DIGITS);
      if (text === "") return sign + size;
      const prefix = size === "1" ? sign : `${sign}${size}*`;
      return prefix + (loose && prefix !== "" ? `(${text})` : text);
    });
  return pieces.join("") || "0";
}

/** Puts the variables and rows of (1.5) into the model's own names. */
export class PaperText {
  readonly variables: CompiledVariable[];
  private readonly slackTerms = new Map<number, TextTerm[]>();

  constructor(
    private readonly lowered: Lowered,
    { rows, start }: Formulation,
    private readonly units: SolveUnits,
  ) {
    const { problem, program, layout } = lowered;
    const sizes = Array.from(layout.variables, (_, k) => units.variables[k]);
    const names = Array.from(layout.variables, (j) => problem.variables[j].name);
    for (const [k, row] of layout.slacks.row.entries()) {
      const sign = layout.slacks.sign[k];
      const { name, letter } = this.source(row);
      const slack = `${letter}${sign < 0 ? "⁻" : ""}[${name}]`;
      names.push(slack);
      sizes.push(units.rows[row]);
      this.slackTerms.set(row, [...(this.slackTerms.get(row) ?? []), [-sign, slack]]);
    }
    for (const { index, slack } of rows) {
      if (slack < 0) continue;
      names[slack] = `s[${this.source(index).name}]`;
      sizes[slack] = units.rows[index];
    }
    const kinds = names.map((): CompiledVariable["kind"] => "x");
    for (const side of program.wSide) kinds[side >> 1] = "w";
    for (const side of program.ySide) kinds[side >> 1] = "y";
    names.push("μ");
    kinds.push("mu");
    this.variables = names.map((name, j) => ({ name, kind: kinds[j], start: start[j], unit: sizes[j] ?? 1 }));
  }

  /** f, with its scale and sign. */
  objective(): string {
    const { problem, functions } = this.lowered;
    return sumText(problem.objective ? [this.term(functions.objectiveScale, problem.objective.node)] : []);
  }

  row({ kind, index, sign, offset, slack }: AuxiliaryRow): CompiledRow {
    const { problem, program, layout, functions } = this.lowered;
    const signed = (terms: readonly TextTerm[]): string =>
      sumText(terms.map(([coefficient, text, loose]) => [sign * coefficient, text, loose]));
    if (kind === "mu") return { name: "μ", kind, formula: "1 - exp(μ)", unit: 1 };
    if (kind === "phi") {
      const call = `φ(${this.distance(program.ySide[index])}, ${this.distance(program.wSide[index])}, μ)`;
      return { name: problem.pairs[layout.pairs[index]].name, kind, formula: signed([[1, call]]), unit: 1 };
    }
    if (kind === "bound") {
      const { name, unit } = this.variables[index >> 1];
      const formula = signed([
        [1, name],
        [-offset, ""],
      ]);
      return { name: `${sign < 0 ? "lower" : "upper"} bound of ${name}`, kind: "g", formula, unit };
    }
    const { name, node } = this.source(index);
    const last: TextTerm = slack < 0 ? [-offset, ""] : [-1, this.variables[slack].name];
    const terms = [this.term(functions.rowScale[index], node), ...(this.slackTerms.get(index) ?? []), last];
    return {
      name,
      kind: kind === "equality" ? "c" : "g",
      formula: signed(terms),
      unit: this.units.rows[index],
    };
  }

  private term(coefficient: number, node: Node): TextTerm {
    const { problem } = this.lowered;
    const text = formatNode(problem, node);
    return [
      coefficient,
      text,
      text.startsWith("-") || precedenceOf(problem.graph, node) < Precedence.Product,
    ];
  }

  private distance(side: Side): string {
    const bound = boundOf(this.lowered.program, side);
    return sumText([
      [signOf(side), this.variables[side >> 1].name],
      [-signOf(side) * bound, ""],
    ]);
  }

  /** What stands behind a row of the Program, and the letter of its slack. */
  private source(row: number): { name: string; node: Node; letter: string } {
    const { problem, layout } = this.lowered;
    const offset = layout.rows[row] - bodyOf(problem, 0);
    if (offset < 0) return { ...problem.rows[layout.rows[row]], letter: "s" };
    const { name, body, partner } = problem.pairs[offset >> 1];
    return offset & 1 ? { name, node: partner, letter: "y" } : { name, node: body, letter: "w" };
  }
}
