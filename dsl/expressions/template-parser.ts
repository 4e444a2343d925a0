import { Op, type Operator } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { quote, suggestion } from "../checks";
import type { Comparison } from "./expr";

/** One step of a stack machine. `at` is an offset into the template's source. */
export type Instruction = { readonly at: number } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "value"; readonly index: number }
  | { readonly kind: "unary" | "binary"; readonly op: Operator }
  | { readonly kind: "call"; readonly name: string; readonly count: number }
  | { readonly kind: "list"; readonly count: number }
  | { readonly kind: "relation"; readonly comparisons: readonly Comparison[] }
);

/** Code that leaves one value on the stack for each side of the comparisons. */
export interface ParsedTemplate {
  readonly code: readonly Instruction[];
  readonly comparisons: readonly Comparison[];
  readonly source: string;
}

/** The least and the greatest number of arguments of each function. */
export type Arities = ReadonlyMap<string, { readonly least: number; readonly most: number }>;

interface Token {
  readonly kind: "number" | "name" | "symbol" | "value" | "end";
  readonly text: string;
  readonly at: number;
}

/** How an interpolated value is shown in a message. */
const HOLE = "${…}";
/** Far more than anyone writes, and far less than the call stack holds. */
const MAX_NESTING = 200;
/** Characters shown on each side of a fault. */
const CONTEXT = 40;

const TOKEN = /\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\p{L}_][\p{L}\d_]*)|(\*\*|[<>=!]==?|\S))/uy;

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  "<=": "le",
  "≤": "le",
  ">=": "ge",
  "≥": "ge",
  "==": "eq",
};

const ADVICE: Readonly<Record<string, string>> = {
  "<": "There are no strict inequalities: write <=.",
  ">": "There are no strict inequalities: write >=.",
  "=": "An equation is written with ==.",
  "===": "An equation is written with ==.",
  "⊥": "A pair is added with model.complementarity(a, b).",
};

/** An error that points at offset `at` of a template. Positions count from 1. */
export function templateError(source: string, at: number, problem: string): ModelError {
  const from = Math.max(0, at - CONTEXT);
  const excerpt = source.slice(from, at + CONTEXT).replace(/\s/g, " ");
  return new ModelError(
    `In expr at position ${at + 1}: ${problem}\n  ${excerpt}\n  ${" ".repeat(at - from)}^`,
  );
}

export function parseTemplate(strings: readonly string[], arities: Arities): ParsedTemplate {
  return new Parser(strings, arities).parse();
}

function tokenize(strings: readonly string[]): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(TOKEN);
  let offset = 0;
  strings.forEach((part, index) => {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(part); match; match = pattern.exec(part)) {
      const text = match[1] ?? match[2] ?? match[3];
      const kind = match[1] ? "number" : match[2] ? "name" : "symbol";
      tokens.push({ kind, text, at: offset + pattern.lastIndex - text.length });
    }
    offset += part.length;
    tokens.push({ kind: index + 1 < strings.length ? "value" : "end", text: HOLE, at: offset });
    offset += HOLE.length;
  });
  return tokens;
}

class Parser {
  private readonly tokens: Token[];
  private readonly source: string;
  private readonly code: Instruction[] = [];
  private next = 0;
  private values = 0;
  private depth = 0;

  constructor(
    strings: readonly string[],
    private readonly arities: Arities,
  ) {
    this.tokens = tokenize(strings);
    this.source = strings.join(HOLE);
  }

  parse(): ParsedTemplate {
    const comparisons = this.sides();
    if (this.tokens[this.next].kind !== "end") throw this.unexpected("an operator");
    return { code: this.code, comparisons, source: this.source };
  }

  /** Reads a sum, or several with comparisons between them. */
  private sides(): Comparison[] {
    const comparisons: Comparison[] = [];
    this.sum();
    for (let token; (token = this.take(...Object.keys(COMPARISONS))); this.sum()) {
      const comparison = COMPARISONS[token.text];
      if (
        comparisons.length === 2 ||
        (comparisons[0] && (comparisons[0] !== comparison || comparison === "eq"))
      )
        throw this.error(token, "a chain of comparisons must be a range, as in 0 <= x <= 1.");
      comparisons.push(comparison);
    }
    return comparisons;
  }

  /** Reads sums or relations with commas between them, up to `close`, and returns their number. */
  private items(close: string): number {
    let count = 0;
    do {
      const { at } = this.tokens[this.next];
      const comparisons = this.sides();
      if (comparisons.length > 0) this.code.push({ kind: "relation", comparisons, at });
      count++;
    } while (this.take(","));
    if (!this.take(close)) throw this.unexpected(`"${close}"`);
    return count;
  }

  private sum(): void {
    this.product();
    for (let token; (token = this.take("+", "-"));) {
      this.product();
      this.code.push({ kind: "binary", op: token.text === "+" ? Op.Add : Op.Sub, at: token.at });
    }
  }

  private product(): void {
    this.signed();
    for (let token; (token = this.take("*", "/"));) {
      this.signed();
      this.code.push({ kind: "binary", op: token.text === "*" ? Op.Mul : Op.Div, at: token.at });
    }
  }

  /** A power binds tighter than a sign before it, and its exponent may have a sign of its own. */
  private signed(): void {
    if (++this.depth > MAX_NESTING)
      throw this.error(this.tokens[this.next], `the formula is nested more than ${MAX_NESTING} deep.`);
    const sign = this.take("-", "+");
    if (sign) {
      this.signed();
      if (sign.text === "-") this.code.push({ kind: "unary", op: Op.Neg, at: sign.at });
    } else {
      this.atom();
      const power = this.take("^", "**");
      if (power) {
        this.signed();
        this.code.push({ kind: "binary", op: Op.Pow, at: power.at });
      }
    }
    this.depth--;
  }

  private atom(): void {
    const token = this.tokens[this.next];
    if (this.take("(")) {
      this.sum();
      if (!this.take(")")) throw this.unexpected('")"');
      return;
    }
    if (this.take("[")) return void this.code.push({ kind: "list", count: this.items("]"), at: token.at });
    if (token.kind === "symbol" || token.kind === "end")
      throw this.unexpected("a number, a value or a function");
    this.next++;
    if (token.kind === "value") this.code.push({ kind: "value", index: this.values++, at: token.at });
    else if (token.kind === "number" || token.text === "Infinity")
      this.code.push({ kind: "number", value: Number(token.text), at: token.at });
    else this.call(token);
  }

  private call(token: Token): void {
    const name = token.text;
    const arity = this.arities.get(name);
    const opened = this.take("(");
    if (!arity && opened)
      throw this.error(token, `there is no function ${quote(name)}.${suggestion(name, this.arities.keys())}`);
    if (!arity)
      throw this.error(token, `${quote(name)} is not known here. For a variable write \${${name}}.`);
    if (!opened) throw this.unexpected(`"(" after ${name}`);
    const count = this.items(")");
    if (count < arity.least || count > arity.most)
      throw this.error(
        token,
        `${name} takes ${arity.least} argument${arity.least > 1 ? "s" : ""}, not ${count}.`,
      );
    this.code.push({ kind: "call", name, count, at: token.at });
  }

  private take(...symbols: string[]): Token | undefined {
    const token = this.tokens[this.next];
    if (token.kind !== "symbol" || !symbols.includes(token.text)) return undefined;
    this.next++;
    return token;
  }

  private unexpected(wanted: string): ModelError {
    const token = this.tokens[this.next];
    const found = token.kind === "end" ? "the end" : token.kind === "value" ? HOLE : quote(token.text);
    const operand = token.kind !== "end" && (token.kind !== "symbol" || token.text === "(");
    const advice = operand && !wanted.startsWith('"("') ? "A product needs its *." : ADVICE[token.text];
    return this.error(token, `expected ${wanted}, but found ${found}.${advice ? ` ${advice}` : ""}`);
  }

  private error(token: Token, problem: string): ModelError {
    return templateError(this.source, token.at, problem);
  }
}
