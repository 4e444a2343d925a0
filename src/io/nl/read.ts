import { NONE } from "../../core/graph";
import {
  type Objective,
  type Pair,
  PLAIN,
  type Problem,
  type Row,
  type VariableData,
} from "../../core/problem";
import { ModelError } from "../../errors";
import { plainBytes } from "../text";
import { BinaryScanner } from "./binary-scanner";
import { type NlHeader, readHeader } from "./header";
import { type NameFiles, type Names, namesInHeader, readNames, withComments } from "./names";
import { PairSide, SegmentReader, type Segments } from "./segments";
import { rowsOfSets } from "./sets";
import { TextScanner } from "./text-scanner";

/** A model from a .nl file, with what is needed to answer in the file's own terms. */
export interface NlFile {
  /** Its variables are the file's. Its rows and its pairs are the file's constraints, each in the file's order. A row for each special ordered set follows. */
  readonly problem: Problem;
  readonly header: NlHeader;
  /** For each constraint of the file, whether it became a pair and not a row. */
  readonly isPair: readonly boolean[];
  /** The index of the objective in use, or -1. */
  readonly objective: number;
  /** For the rows of the problem, if the file gives any that is not zero. */
  readonly startDuals?: Float64Array;
}

/**
 * Reads a text or binary .nl file. `objective` counts from 1, as AMPL's `objno` does, and 0 means none; the
 * default is the first, if there is one. Throws a ModelError of one line, with the place and the cause.
 */
export function readNl(input: string | Uint8Array, nameFiles: NameFiles = {}, objective?: number): NlFile {
  const bytes = plainBytes(input);
  const text = new TextScanner(bytes);
  const header = readHeader(text);
  if (header.form !== "text" && typeof input === "string") {
    throw new ModelError("this .nl file is binary: pass its bytes, since decoding it as text damages it");
  }
  if (objective !== undefined && objective > header.objectives) {
    throw new ModelError(`there is no objective number ${objective}: the model has ${header.objectives}`);
  }
  const scanner =
    header.form === "text" ? text : new BinaryScanner(bytes, text.position, header.form === "little-endian");
  const names = readNames(header, nameFiles);
  const segments = new SegmentReader(scanner, header, names).read();
  const [rows, columns] = namesInHeader(header) ?? [segments.ranges.comments, segments.bounds.comments];
  const named = withComments(names, nameFiles, columns, rows);
  const chosen = (objective ?? Math.min(1, header.objectives)) - 1;
  const isPair = Array.from(segments.partners, (partner) => partner !== NONE);
  const duals = segments.duals.filter((_, i) => !isPair[i]).map((dual) => dual || 0);
  return {
    problem: toProblem(header, segments, named, chosen),
    header,
    isPair,
    objective: chosen,
    startDuals: duals.some((dual) => dual !== 0) ? duals : undefined,
  };
}

function toProblem(header: NlHeader, segments: Segments, names: Names, chosen: number): Problem {
  const { graph, bounds, ranges, bodies, partners, pairSides, start } = segments;
  const variables = names.variables.map((name, j): VariableData => {
    const isBinary = header.binaries.has(j);
    const lower = Math.max(bounds.lower[j], isBinary ? 0 : -Infinity);
    const upper = Math.min(bounds.upper[j], isBinary ? 1 : Infinity);
    const variable = Number.isNaN(start[j])
      ? { name, lower, upper }
      : { name, lower, upper, start: start[j] };
    return header.integers.has(j) ? { ...variable, integer: true } : variable;
  });
  const rows: Row[] = [];
  const pairs: Pair[] = [];
  names.constraints.forEach((name, i) => {
    const j = partners[i];
    if (j === NONE) {
      rows.push({ name, node: bodies[i], lower: ranges.lower[i], upper: ranges.upper[i] });
    } else {
      const lower = pairSides[i] & PairSide.Lower ? bounds.lower[j] : -Infinity;
      const upper = pairSides[i] & PairSide.Upper ? bounds.upper[j] : Infinity;
      pairs.push({ name, body: bodies[i], partner: segments.variables[j], lower, upper });
    }
  });
  for (const row of rowsOfSets(graph, segments.variables, segments.sets)) rows.push(row);
  const objective: Objective | undefined =
    chosen < 0
      ? undefined
      : { node: segments.objectives[chosen], sense: segments.maximize[chosen] ? "maximize" : "minimize" };
  return { ...PLAIN, graph, variables, objective, rows, pairs };
}
