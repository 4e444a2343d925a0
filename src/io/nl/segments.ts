import { Graph, NONE } from "../../core/graph";
import { ExpressionReader } from "./expression-reader";
import type { NlHeader } from "./header";
import type { Names } from "./names";
import { END, readCount, readFinite, readIndex, type Scanner, unexpectedKey } from "./scanner";
import type { SetSuffixes } from "./sets";

export interface NlBounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The comments beside the bounds, where AMPL and Pyomo may write names. */
  readonly comments: string[];
}

/** The body of a .nl file, in the file's own numbering. */
export interface Segments {
  readonly graph: Graph;
  /** The node of each variable, of each constraint's body and of each objective. */
  readonly variables: Int32Array;
  readonly bodies: Int32Array;
  readonly objectives: Int32Array;
  readonly maximize: Uint8Array;
  readonly bounds: NlBounds;
  readonly ranges: NlBounds;
  /** The variable that each constraint is complementary to, or NONE. */
  readonly partners: Int32Array;
  /** Which bounds of that variable belong to the pair, as bits of PairSide. Any other is an ordinary bound. */
  readonly pairSides: Uint8Array;
  /** NaN where the file gives none. */
  readonly start: Float64Array;
  readonly duals: Float64Array;
  /** The suffixes that state special ordered sets, by variable. */
  readonly sets: Record<keyof SetSuffixes, Map<number, number>>;
}

export enum PairSide {
  Lower = 1,
  Upper = 2,
  Both = 3,
}

const enum Bound {
  Range = 48,
  Upper,
  Lower,
  Free,
  Equal,
  Complementary,
}

/** The bit of a suffix's kind that says its values are real. The two below it say what it is attached to. */
const REAL_SUFFIX = 4;

/** In the text files of MacMPEC a node takes about this many bytes, so the graph seldom has to grow. */
const BYTES_PER_NODE = 5;

const unset = (length: number): Int32Array => new Int32Array(length).fill(NONE);
const unbounded = (length: number): NlBounds => ({
  lower: new Float64Array(length).fill(-Infinity),
  upper: new Float64Array(length).fill(Infinity),
  comments: [],
});

/** Reads the segments, which may come in any order, and checks that they add up to what the header declares. */
export class SegmentReader {
  private readonly out: Segments;
  private readonly expressions: ExpressionReader;
  private readonly linearBodies: Int32Array;
  private readonly linearObjectives: Int32Array;
  /** How many linear terms each J and G segment had, or NONE. */
  private readonly bodyTerms: Int32Array;
  private readonly objectiveTerms: Int32Array;
  private readonly seen = new Set<string>();

  constructor(
    private readonly scanner: Scanner,
    private readonly header: NlHeader,
    private readonly names: Names,
  ) {
    const { variables: n, constraints: m, objectives } = header;
    const graph = new Graph(n + Math.ceil(scanner.remaining / BYTES_PER_NODE));
    const variables = unset(n + header.definedVariables);
    for (let j = 0; j < n; j++) variables[j] = graph.variable(j);
    this.expressions = new ExpressionReader(scanner, graph, variables);
    this.linearBodies = unset(m);
    this.linearObjectives = unset(objectives);
    this.bodyTerms = unset(m);
    this.objectiveTerms = unset(objectives);
    this.out = {
      graph,
      variables,
      bodies: unset(m),
      objectives: unset(objectives),
      maximize: new Uint8Array(objectives),
      bounds: unbounded(n),
      ranges: unbounded(m),
      partners: unset(m),
      pairSides: new Uint8Array(m),
      start: new Float64Array(n).fill(NaN),
      duals: new Float64Array(m).fill(NaN),
      sets: { sosno: new Map(), ref: new Map() },
    };
  }

  read(): Segments {
    const { scanner, expressions, out } = this;
    for (let key = scanner.key(); key !== END; key = scanner.key()) this.segment(key);
    this.checkComplete();
    out.bodies.forEach((node, i) => (out.bodies[i] = expressions.join(node, this.linearBodies[i])));
    out.objectives.forEach(
      (node, i) => (out.objectives[i] = expressions.join(node, this.linearObjectives[i])),
    );
    return out;
  }

  private segment(key: number): void {
    const letter = String.fromCharCode(key);
    switch (letter) {
      case "C":
        return this.constraint();
      case "O":
        return this.objective();
      case "V":
        return this.definedVariable();
      case "J":
        return this.linearPart(letter, "constraint", this.linearBodies, this.bodyTerms);
      case "G":
        return this.linearPart(letter, "objective", this.linearObjectives, this.objectiveTerms);
      case "b":
        return this.bounds(letter, this.out.bounds);
      case "r":
        return this.bounds(letter, this.out.ranges);
      case "x":
        return this.values("variable", this.out.start);
      case "d":
        return this.values("constraint", this.out.duals);
      case "k":
      case "K":
        // The lengths of the columns, which the J segments imply.
        return this.records(readCount(this.scanner), () => this.scanner.integer());
      case "S":
        return this.suffix();
      case "F":
        return this.scanner.fail("the model has external functions, which orthant does not support");
      case "L":
        return this.scanner.fail("the model has logical constraints, which orthant does not support");
      default:
        return unexpectedKey(this.scanner, key, "the letter of a segment");
    }
  }

  /** Reads the index of a segment that has not come before: its entry in `slots` is still NONE. */
  private freshIndex(letter: string, what: string, slots: Int32Array): number {
    const index = readIndex(this.scanner, slots.length, what);
    if (slots[index] !== NONE)
      this.scanner.fail(`${what} ${index} is given twice, here by segment ${letter}${index}`);
    return index;
  }

  private constraint(): void {
    const i = this.freshIndex("C", "constraint", this.out.bodies);
    this.scanner.endLine();
    this.out.bodies[i] = this.expressions.expression(`constraint ${this.names.constraints[i]}`);
  }

  private objective(): void {
    const i = this.freshIndex("O", "objective", this.out.objectives);
    this.out.maximize[i] = Number(this.scanner.integer() !== 0);
    this.scanner.endLine();
    this.out.objectives[i] = this.expressions.expression(`objective ${this.names.objectives[i]}`);
  }

  private definedVariable(): void {
    const { scanner, expressions } = this;
    const { variables } = this.out;
    const j = this.freshIndex("V", "variable", variables);
    const count = readCount(scanner);
    scanner.integer(); // The one constraint or objective that uses it, if there is only one.
    scanner.endLine();
    const linear = expressions.linear(count, variables.length);
    variables[j] = expressions.join(expressions.expression(`defined variable v${j}`), linear);
  }

  private linearPart(letter: string, what: string, nodes: Int32Array, terms: Int32Array): void {
    const i = this.freshIndex(letter, what, terms);
    terms[i] = readCount(this.scanner);
    this.scanner.endLine();
    nodes[i] = this.expressions.linear(terms[i], this.header.variables);
  }

  private bounds(letter: "b" | "r", { lower, upper, comments }: NlBounds): void {
    const { scanner } = this;
    if (this.seen.has(letter)) scanner.fail(`there is a second ${letter} segment`);
    this.seen.add(letter);
    scanner.endLine();
    for (let i = 0; i < lower.length; i++) {
      const kind = scanner.key();
      if (kind === Bound.Complementary && letter === "r") this.pair(i);
      else if (kind < Bound.Range || kind > Bound.Equal) unexpectedKey(scanner, kind, "a kind of bound");
      if (kind === Bound.Range || kind === Bound.Lower) lower[i] = scanner.real();
      if (kind === Bound.Range || kind === Bound.Upper) upper[i] = scanner.real();
      if (kind === Bound.Equal) lower[i] = upper[i] = scanner.real();
      if (lower[i] === Infinity || upper[i] === -Infinity) {
        scanner.fail(`no number lies between the bounds ${lower[i]} and ${upper[i]}`);
      }
      comments.push(scanner.comment());
      scanner.endLine();
    }
  }

  private pair(i: number): void {
    const { scanner, header, out } = this;
    const sides = scanner.integer();
    if (sides < 0 || sides > PairSide.Both) {
      scanner.fail(`a pair names its variable's bounds by a number from 0 to 3, but this one is ${sides}`);
    }
    const ordinal = scanner.integer();
    if (ordinal < 1 || ordinal > header.variables) {
      scanner.fail(`a pair names variable number ${ordinal}, but they run from 1 to ${header.variables}`);
    }
    out.partners[i] = ordinal - 1;
    out.pairSides[i] = sides;
  }

  private values(what: string, values: Float64Array): void {
    const { scanner } = this;
    this.records(readCount(scanner), () => {
      const index = readIndex(scanner, values.length, what);
      values[index] = readFinite(scanner, "a starting value");
    });
  }

  /** Ends a segment's first line, and reads each of its `count` further lines. */
  private records(count: number, read: () => void): void {
    this.scanner.endLine();
    for (let k = 0; k < count; k++) {
      read();
      this.scanner.endLine();
    }
  }

  /** Suffixes are hints for other solvers, except those of special ordered sets. */
  private suffix(): void {
    const { scanner, header } = this;
    const kind = scanner.integer();
    const count = readCount(scanner);
    const name = scanner.word();
    const target = kind & (REAL_SUFFIX - 1);
    const size = [header.variables, header.constraints, header.objectives, 1][target];
    this.records(count, () => {
      const index = readIndex(scanner, size, ["variable", "constraint", "objective", "problem"][target]);
      const value = kind & REAL_SUFFIX ? scanner.real() : scanner.integer();
      if ((name === "sosno" || name === "ref") && target === 0) this.out.sets[name].set(index, value);
    });
  }

  private checkComplete(): void {
    const { header, out, seen } = this;
    const lacks = (what: string): never =>
      this.scanner.fail(`the file ends without ${what}; it is cut short or damaged`);
    const body = out.bodies.subarray(0, header.nonlinearConstraints).indexOf(NONE);
    if (body >= 0) lacks(`segment C${body}`);
    if (out.objectives.includes(NONE)) lacks(`segment O${out.objectives.indexOf(NONE)}`);
    if (header.constraints > 0 && !seen.has("r")) lacks("the constraints' bounds (segment r)");
    if (header.variables > 0 && !seen.has("b")) lacks("the variables' bounds (segment b)");
    this.checkEntries("J", this.bodyTerms, header.jacobianEntries);
    this.checkEntries("G", this.objectiveTerms, header.gradientEntries);
  }

  private checkEntries(letter: string, terms: Int32Array, declared: number): void {
    const found = terms.reduce((sum, count) => sum + Math.max(count, 0), 0);
    if (found === declared) return;
    this.scanner.fail(
      `the ${letter} segments hold ${found} entries, but the header declares ${declared}; the file is cut short or damaged`,
    );
  }
}
