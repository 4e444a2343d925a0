import type { Delimiters } from "../core/functions/definition";
import { type Node, NONE } from "../core/graph";
import { definitionOf, Op, OPERATIONS, type Operator } from "../core/operations";
import { callPieces, type RelationSigns } from "./calls";
import { formatNumber, type Spelling } from "./text";
import {
  factorsOf,
  leafName,
  type Named,
  negativeTerm,
  type Piece,
  Precedence,
  precedenceOf,
  writeNode,
} from "./walk";

/** Some forty terms: more than fits across a page. */
const DEFAULT_LENGTH = 600;
/** Renderers recurse over groups, and TeX allows only 255 levels of them. */
const MAX_NESTING = 24;

const SIGNS: RelationSigns = { le: "\\le", ge: "\\ge", eq: "=" };

const GREEK = new Set(
  (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon " +
    "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
  ).split(" "),
);

/** The entities of HTML are spelled out too, since notebooks put LaTeX into a page before rendering it. */
const ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "-": "{-}",
  "`": "{`}",
  "'": "{'}",
};

/** Any text, shown as typed. Control characters, which no renderer takes, become spaces. */
export function latexText(text: string): string {
  const escaped = text
    .normalize("NFC")
    .replace(/[\p{C}\p{Z}\u0300-\u036f]/gu, " ")
    .replace(/[\\^~<>|`'{}$&#%_]|-(?=-)/g, (character) => ESCAPES[character] ?? `\\${character}`);
  return `\\text{${escaped}}`;
}

/** x, tau, x1 and q[a,b] become x, τ, x₁ and q with the subscript a,b. Any other name is text. */
export function latexName(name: string): string {
  const match = /^([^[\]]+)\[([^[\]]+)\]$/.exec(name) ?? /^([A-Za-z]+)(\d+)$/.exec(name);
  if (!match) return latexWord(name);
  return `${latexWord(match[1])}_{${match[2].split(",").map(latexWord).join(",")}}`;
}

function latexWord(word: string): string {
  if (/^([A-Za-z]|\d+)$/.test(word)) return word;
  return GREEK.has(word) ? `{\\${word}}` : latexText(word);
}

export function latexNumber(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? "\\infty" : "-\\infty";
  const [digits, exponent] = formatNumber(value).split("e");
  if (exponent === undefined) return digits;
  return `${digits === "1" ? "" : `${digits} \\cdot `}10^{${Number(exponent)}}`;
}

/** A node for math mode. It is cut off near `maxLength` characters, with its groups closed. */
export function latexNode(problem: Named, node: Node, maxLength: number = DEFAULT_LENGTH): string {
  const pieces = (next: Node): Piece[] => piecesOf(problem, next);
  return writeNode({ pieces, ellipsis: "\\cdots ", maxNesting: MAX_NESTING }, node, maxLength);
}

export function latexSpelling(problem: Named, maxLength?: number): Spelling {
  return {
    node: (root: Node): string => latexNode(problem, root, maxLength),
    number: latexNumber,
    ...SIGNS,
    perp: "\\;\\perp\\;",
    free: "\\text{ free}",
    min: "\\min",
    max: "\\max",
  };
}

function group(open: string, inside: Piece[], close: string): Piece[] {
  return [{ text: open, owes: close }, ...inside, { text: close, closes: true }];
}

function piecesOf(problem: Named, node: Node): Piece[] {
  const { graph } = problem;
  const [a, b] = [graph.left[node], graph.right[node]];
  const round = (...inside: Piece[]): Piece[] => group("\\left(", inside, "\\right)");
  const lead = (part: Node): Piece[] => (precedenceOf(graph, part) === Precedence.Sum ? round(part) : [part]);
  const follow = (part: Node): Piece[] =>
    precedenceOf(graph, part) === Precedence.Sign ? round(part) : lead(part);
  const isName = (part: Node): boolean => graph.op[part] === Op.Variable || graph.op[part] === Op.Parameter;
  const base = (part: Node): Piece[] => (isName(part) ? [part] : round(part));
  // A dot is needed wherever the second factor may begin with a digit.
  const times = (second: Node): Piece[] => {
    const op = graph.op[second] as Op;
    const numeric = op === Op.Constant || op === Op.Mul || op === Op.Div;
    const named = isName(second) ? second : op === Op.Square || op === Op.Pow ? graph.left[second] : NONE;
    const digit = named !== NONE && isName(named) && /^\d/.test(nameOf(named));
    return [numeric || digit ? " \\cdot " : " \\, ", ...follow(second)];
  };
  const nameOf = (part: Node): string => leafName(problem, part);

  switch (graph.op[node] as Op) {
    case Op.Constant:
      return [latexNumber(graph.number(node))];
    case Op.Variable:
    case Op.Parameter:
      return [latexName(nameOf(node))];
    case Op.Add: {
      const term = negativeTerm(graph, b);
      if (!term) return [a, " + ", b];
      if (term.factor === undefined) return [a, ` - ${latexNumber(term.size)}`];
      if (term.size === 1) return [a, " - ", ...follow(term.factor)];
      return [a, ` - ${latexNumber(term.size)}`, ...times(term.factor)];
    }
    case Op.Sub:
      return [a, " - ", ...follow(b)];
    case Op.Mul: {
      const [first, second] = factorsOf(graph, node);
      return [...lead(first), ...times(second)];
    }
    case Op.Div:
      return [
        { text: "\\frac{", owes: "}{\\cdots}" },
        a,
        { text: "}{", closes: true, owes: "}" },
        b,
        { text: "}", closes: true },
      ];
    case Op.Neg:
      return ["-", ...follow(a)];
    case Op.Square:
      return [...base(a), "^{2}"];
    case Op.Pow:
      return [...base(a), ...group("^{", [b], "}")];
    case Op.Sqrt:
      return group("\\sqrt{", [a], "}");
    case Op.Abs:
      return group("\\left|", [a], "\\right|");
    case Op.Log10:
      return ["\\log_{10}", ...round(a)];
    default: {
      const { name } = OPERATIONS[graph.op[node] as Operator];
      const usual: Delimiters = [`\\operatorname{${name}}\\left(`, (): string => ", ", "\\right)"];
      return callPieces(graph, node, definitionOf(graph.op[node])?.latex ?? usual, SIGNS, true);
    }
  }
}
