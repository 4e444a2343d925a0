import { ModelError } from "../../errors";
import { END } from "./scanner";
import type { TextScanner } from "./text-scanner";

/** The ten lines of text that open a .nl file of either form (D. M. Gay, "Writing .nl Files", 2005). */
export interface NlHeader {
  readonly form: "text" | "little-endian" | "big-endian";
  /** AMPL's options from the first line. A .sol file repeats them. */
  readonly options: readonly number[];
  /** A tolerance that follows the options when the second of them is 3. */
  readonly boundTolerance?: number;
  readonly variables: number;
  readonly constraints: number;
  readonly nonlinearConstraints: number;
  readonly objectives: number;
  readonly definedVariables: number;
  readonly jacobianEntries: number;
  readonly gradientEntries: number;
  /** The comment on the ninth line, where orthant writes the names. */
  readonly namesComment: string;
  /** The numbers of the variables that take whole values, and of those among them that are declared binary. */
  readonly integers: ReadonlySet<number>;
  readonly binaries: ReadonlySet<number>;
}

/** The header's code for IEEE arithmetic with the most significant byte first. Higher codes are not IEEE. */
const BIG_ENDIAN = 2;

/** The format has room for no more. */
const MAX_OPTIONS = 9;

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** Reads the header, and refuses a model that is not algebraic or cannot fit in the file. */
export function readHeader(scanner: TextScanner): NlHeader {
  const key = scanner.key();
  if (key === END) throw new ModelError("the file is empty");
  const letter = String.fromCharCode(key).toLowerCase();
  if ((letter !== "g" && letter !== "b") || !/\d/.test(scanner.peek())) {
    scanner.fail('this is not a .nl file, which begins with "g" (text) or "b" (binary) and a digit');
  }
  const first = readOptions(scanner);
  const [variables, constraints, objectives, , , logical = 0] = readCounts(scanner, 3);
  checkFits(scanner, { variables, constraints, objectives });
  const [nonlinearConstraints] = readCounts(scanner, 2);
  readCounts(scanner, 2); // Network constraints, which are written like any others.
  const nonlinear = readCounts(scanner, 2);
  const [, functions, arithmetic = 0] = readCounts(scanner, 2);
  if (letter === "b" && arithmetic > BIG_ENDIAN)
    scanner.fail("the numbers of this file are not in IEEE format");
  const discrete = readDiscrete(scanner, variables, nonlinear);
  refuseFeatures({ "logical constraints": logical, "external functions": functions });
  const [jacobianEntries, gradientEntries] = readCounts(scanner, 2);
  checkFits(scanner, { "Jacobian entries": jacobianEntries, "gradient entries": gradientEntries });
  // The lengths of the longest names, which we do not need.
  do scanner.integer();
  while (scanner.hasToken());
  const namesComment = scanner.comment();
  scanner.endLine();
  const definedVariables = total(readCounts(scanner, 5));
  checkFits(scanner, { "defined variables": definedVariables });
  return {
    form: letter === "g" ? "text" : arithmetic === BIG_ENDIAN ? "big-endian" : "little-endian",
    ...first,
    variables,
    constraints,
    nonlinearConstraints,
    objectives,
    definedVariables,
    jacobianEntries,
    gradientEntries,
    namesComment,
    ...discrete,
  };
}

/** The file gives only counts: each group of variables ends with its integers. */
function readDiscrete(
  scanner: TextScanner,
  variables: number,
  [inConstraints, inObjectives, inBoth = 0]: readonly number[],
): Pick<NlHeader, "integers" | "binaries"> {
  const [binary, general, ofBoth = 0, ofConstraints = 0, ofObjectives = 0] = readCounts(scanner, 2);
  const last = (count: number, end: number): number[] => {
    if (count > 0 && (count > end || end > variables))
      scanner.fail("the header's counts of integer variables do not fit its other counts");
    return Array.from({ length: count }, (_, k) => end - count + k);
  };
  const binaries = last(binary, variables - general);
  const integers = [
    last(ofBoth, inBoth),
    last(ofConstraints, inConstraints),
    last(ofObjectives, Math.max(inConstraints, inObjectives)),
    binaries,
    last(general, variables),
  ];
  return { integers: new Set(integers.flat()), binaries: new Set(binaries) };
}

function readOptions(scanner: TextScanner): Pick<NlHeader, "options" | "boundTolerance"> {
  const count = scanner.integer();
  if (count > MAX_OPTIONS)
    scanner.fail(`the header announces ${count} options, but ${MAX_OPTIONS} is the most`);
  const options: number[] = [];
  while (options.length < count) options.push(scanner.hasToken() ? scanner.integer() : 0);
  const boundTolerance = options[1] !== 3 ? undefined : scanner.hasToken() ? scanner.real() : 0;
  while (scanner.hasToken()) scanner.word();
  scanner.endLine();
  return { options, boundTolerance };
}

/** One line of counts. Older writers leave out all but the first `least`. */
function readCounts(scanner: TextScanner, least: number): number[] {
  const counts: number[] = [];
  while (counts.length < least || scanner.hasToken()) {
    const count = scanner.integer();
    if (count < 0) scanner.fail(`a count cannot be negative, but this one is ${count}`);
    counts.push(count);
  }
  scanner.endLine();
  return counts;
}

/** Each thing that is counted takes at least a byte, so a count never makes us allocate more than the file warrants. */
function checkFits(scanner: TextScanner, counts: Record<string, number>): void {
  for (const [what, count] of Object.entries(counts)) {
    if (count <= scanner.remaining) continue;
    scanner.fail(
      `the header declares ${count} ${what}, but only ${scanner.remaining} bytes follow; the file is cut short or damaged`,
    );
  }
}

function refuseFeatures(counts: Record<string, number>): void {
  const found = Object.entries(counts).filter(([, count]) => count > 0);
  if (found.length === 0) return;
  const list = found.map(([what, count]) => `${what} (${count})`).join(" and ");
  throw new ModelError(`the model has ${list}, which orthant does not support`);
}
