/** The vectors of one run of the interior-point method. */
import { type Bytes, bytes, floats, type Floats, type int, ints, type Ints } from "../../wasm/machine";
import type { FirstDerivatives } from "./slopes";

/**
 * The barrier subproblem. Each finite side of a row, and each φ row, is a "term": a constraint r + s = u, with a
 * slack s that is 0 for an equality and an elastic variable u. The merit is f + ½c·Σu² − ν·Σ log over the slacks and
 * the distances from the bounds.
 */
export interface Stage {
  penalty: number;
  nu: number;
  mu: number;
  objectiveWeight: number;
  /** 1 if the term of a pair is the equality yw − μ = 0, and 0 if it is φ ≤ 0. */
  isCentral: int;
  /** Terms below `rowTerms` are sign·(row − bound); the φ rows follow, up to `count`. */
  rowTerms: int;
  count: int;
  sideCount: int;
  /** How many terms and bounds there are. ν times this is the duality gap. */
  size: int;
  readonly lower: Floats;
  readonly upper: Floats;
  /** The finite bounds of the variables that are not fixed. */
  readonly sides: Ints;
  /** The row, or the pair, of each term. */
  readonly row: Ints;
  readonly sign: Ints;
  readonly bound: Floats;
  /** 1 for an equality. */
  readonly twoSided: Bytes;
  readonly ySide: Ints;
  readonly wSide: Ints;
}

/** A point with the values of the functions, and r, s and u for each term. */
export interface Trial {
  objective: number;
  merit: number;
  /** θ = Σ |r + s − u|, which the filter weighs against the merit. */
  infeasibility: number;
  readonly x: Floats;
  readonly rows: Floats;
  readonly terms: Floats;
  readonly slack: Floats;
  readonly elastic: Floats;
}

/** The multipliers π: one for each term, and one for each of the Stage's `sides`. */
export interface InteriorMultipliers {
  readonly term: Floats;
  readonly bound: Floats;
  /** By row: the sum of its terms' multipliers, as of the last `linearise`. */
  readonly rows: Floats;
}

/** A step in every unknown. */
export interface Direction {
  /** For the variables, followed by one entry for each row. */
  readonly x: Floats;
  /** By term: the first-order change of its value, and the steps of its slack and its multiplier. */
  readonly change: Floats;
  readonly slack: Floats;
  readonly term: Floats;
  /** For the multiplier of each side. */
  readonly bound: Floats;
}

/** Newton's equations at one point. */
export interface NewtonEquations {
  /** The part of the last optimality error that is due to the terms' values. */
  primalError: number;
  readonly residual: Floats;
  /** By term: its weight 1/D, and the step that its multiplier would take if x stood still. */
  readonly weight: Floats;
  readonly lag: Floats;
  readonly rowWeight: Floats;
  readonly rowLag: Floats;
  /** By pair: the slopes of φ in its two variables. */
  readonly ySlope: Floats;
  readonly wSlope: Floats;
  /** The right-hand side of d₀. A correction solves only for the difference. */
  readonly rhs: Floats;
  /** Copied into the KKT system, whose diagonal is passed in `rhs`. */
  readonly cross: Floats;
  readonly removed: Bytes;
}

export interface InteriorState {
  readonly stage: Stage;
  readonly pi: InteriorMultipliers;
  readonly slopes: FirstDerivatives;
  readonly equations: NewtonEquations;
  readonly firstTrial: Trial;
  readonly secondTrial: Trial;
  readonly firstDirection: Direction;
  readonly secondDirection: Direction;
}

/** How many finite bounds the variables may have, and the rows. An equality has one. */
export interface Capacity {
  readonly sides: int;
  readonly rowTerms: int;
}

/** For n variables, a Jacobian with this pattern, and these pairs. */
export function newState(
  n: int,
  start: Ints,
  column: Ints,
  ySide: Ints,
  wSide: Ints,
  capacity: Capacity,
): InteriorState {
  const { sides, rowTerms } = capacity;
  const m = start.length - 1;
  const pairs = ySide.length;
  const terms = rowTerms + pairs;
  return {
    stage: {
      penalty: 1,
      nu: 1,
      mu: 1,
      objectiveWeight: 1,
      isCentral: 0,
      rowTerms: 0,
      count: 0,
      sideCount: 0,
      size: 1,
      lower: floats(n),
      upper: floats(n),
      sides: ints(sides),
      row: ints(terms),
      sign: ints(terms),
      bound: floats(rowTerms),
      twoSided: bytes(terms),
      ySide,
      wSide,
    },
    pi: { term: floats(terms), bound: floats(sides), rows: floats(m) },
    slopes: { gradient: floats(n), jacobian: floats(column.length), start, column },
    equations: {
      primalError: 0,
      residual: floats(n),
      weight: floats(terms),
      lag: floats(terms),
      rowWeight: floats(m),
      rowLag: floats(m),
      ySlope: floats(pairs),
      wSlope: floats(pairs),
      rhs: floats(n + m),
      cross: floats(pairs),
      removed: bytes(n + m),
    },
    firstTrial: newTrial(n, m, terms),
    secondTrial: newTrial(n, m, terms),
    firstDirection: newDirection(n + m, terms, sides),
    secondDirection: newDirection(n + m, terms, sides),
  };
}

function newTrial(n: int, m: int, terms: int): Trial {
  return {
    objective: 0,
    merit: 0,
    infeasibility: 0,
    x: floats(n),
    rows: floats(m),
    terms: floats(terms),
    slack: floats(terms),
    elastic: floats(terms),
  };
}

function newDirection(unknowns: int, terms: int, sides: int): Direction {
  return {
    x: floats(unknowns),
    change: floats(terms),
    slack: floats(terms),
    term: floats(terms),
    bound: floats(sides),
  };
}
