import { parameterValues, type Problem, rootsOf } from "../../core/problem";
import { ModelError } from "../../errors";
import { ExpressionWriter, finite, VariableKind, Place } from "./expression-writer";
import { type Form, Splitter } from "../../core/splitter";
import { namesComment } from "./names";
import { withPlainFunctions } from "./plain-functions";
import { withoutSets } from "./sets";
import { withVariablePairs } from "./variable-pairs";

interface NlConstraint {
  readonly name: string;
  readonly form: Form;
  /** A row's bounds on its body, or a pair's on its partner. */
  readonly lower: number;
  readonly upper: number;
  /** For a pair, its variable. */
  readonly partner?: number;
}

const OBJECTIVE_NAME = "objective";
/** The kind of a suffix that gives real numbers for variables, as the AMPL Solver Library declares those of sets. */
const REALS_OF_VARIABLES = 4;

/** The objective of a model that has only bounds: the AMPL Solver Library refuses a file with no function at all. */
const ZERO: Form = { constant: 0, linear: new Map(), terms: [] };

/** The text of a .nl file. Parameters become their values, and names stand in a comment of the header. */
export function writeNl(original: Problem): string {
  if (original.players.length > 0) {
    throw new ModelError("a .nl file cannot hold players; replace them by their optimality conditions first");
  }
  const sets = withoutSets(original);
  const problem = withVariablePairs(withPlainFunctions(sets.problem));
  const n = problem.variables.length;
  const splitter = new Splitter(
    problem.graph,
    rootsOf(problem),
    new Float64Array(n),
    parameterValues(problem),
  );
  const constraints = constraintsOf(problem, splitter);
  const placeholder = constraints.length === 0 ? ZERO : undefined;
  const objective = problem.objective ? splitter.split(problem.objective.node) : placeholder;
  const forms = constraints.map((constraint) => constraint.form);
  const writer = new ExpressionWriter(splitter, problem.variables, forms, objective);
  const variables = writer.variables.map((j) => problem.variables[j]);
  const columns = variables.map((variable) => oneLine(variable.name));
  const rows = constraints.map((constraint) => oneLine(constraint.name));
  if (objective) rows.push(OBJECTIVE_NAME);

  const lines = headerLines(writer, constraints, objective, [rows, columns]);
  for (const [name, values] of Object.entries(sets.suffixes) as [string, Map<number, number>][]) {
    const entries = Array.from(values, ([j, value]) => `${writer.column[j]} ${value}`);
    appendSegment(lines, `S${REALS_OF_VARIABLES} ${entries.length} ${name}`, entries);
  }
  writer.writeDefined(lines);
  constraints.forEach((constraint, i) => {
    lines.push(`C${i}`);
    writer.writeTerms(
      constraint.form,
      constraint.form.constant - shiftOf(constraint),
      constraint.name,
      lines,
    );
  });
  if (objective) {
    lines.push(`O0 ${Number(problem.objective?.sense === "maximize")}`);
    writer.writeTerms(objective, objective.constant, "the objective", lines);
  }
  const starts = variables.flatMap(({ start }, k) => (start === undefined ? [] : [`${k} ${start}`]));
  const ranges = constraints.map((constraint) => rangeLine(constraint, writer));
  const bounds = variables.map(({ lower, upper }) => boundLine(lower, upper));
  appendSegment(lines, `x${starts.length}`, starts);
  appendSegment(lines, "r", ranges);
  appendSegment(lines, "b", bounds);
  if (n > 0) lines.push([`k${n - 1}`, ...columnEnds(forms, writer)].join("\n"));
  constraints.forEach(({ form, name }, i) => appendLinear(lines, `J${i}`, form, name, writer));
  if (objective) appendLinear(lines, "G0", objective, "the objective", writer);
  return `${lines.join("\n")}\n`;
}

/** A line break in a name would begin a new record. */
const oneLine = (name: string): string => name.replace(/[\p{Cc}\u2028\u2029]/gu, " ").trim() || "_";

/** The rows and the pairs, the nonlinear ones first. */
function constraintsOf(problem: Problem, splitter: Splitter): NlConstraint[] {
  const all: NlConstraint[] = [
    ...problem.rows.map(({ name, node, lower, upper }) => ({
      name,
      lower,
      upper,
      form: splitter.split(node),
    })),
    ...problem.pairs.map(({ name, body, partner, lower, upper }) => {
      return { name, lower, upper, form: splitter.split(body), partner: problem.graph.left[partner] };
    }),
  ];
  return [...all.filter(isNonlinear), ...all.filter((constraint) => !isNonlinear(constraint))];
}

const isBoxed = ({ lower, upper }: NlConstraint): boolean => lower > -Infinity && upper < Infinity;

/**
 * The AMPL Solver Library moves the constant of a linear pair into the body's finite bound. The body of a box pair
 * has none, so its constant would be lost unless the pair counted as nonlinear.
 */
function isNonlinear(constraint: NlConstraint): boolean {
  const { form, partner } = constraint;
  return form.terms.length > 0 || (partner !== undefined && isBoxed(constraint) && form.constant !== 0);
}

/** Linear solvers never read a C segment, so a linear row's constant goes into its bounds. */
function shiftOf(constraint: NlConstraint): number {
  const moves = constraint.partner === undefined && !isNonlinear(constraint);
  return moves ? finite(constraint.form.constant, constraint.name) : 0;
}

function boundLine(lower: number, upper: number): string {
  if (lower === upper) return `4 ${lower}`;
  if (lower === -Infinity) return upper === Infinity ? "3" : `1 ${upper}`;
  return upper === Infinity ? `2 ${lower}` : `0 ${lower} ${upper}`;
}

function rangeLine(constraint: NlConstraint, writer: ExpressionWriter): string {
  const { lower, upper, partner } = constraint;
  if (partner === undefined) return boundLine(lower - shiftOf(constraint), upper - shiftOf(constraint));
  return `5 ${Number(lower > -Infinity) + 2 * Number(upper < Infinity)} ${writer.column[partner] + 1}`;
}

function appendSegment(lines: string[], head: string, entries: readonly string[]): void {
  if (entries.length > 0) lines.push(head, entries.join("\n"));
}

function appendLinear(
  lines: string[],
  head: string,
  form: Form,
  owner: string,
  writer: ExpressionWriter,
): void {
  const entries = Array.from(form.linear, ([j, coefficient]) => [
    writer.column[j],
    finite(coefficient, owner),
  ])
    .sort((a, b) => a[0] - b[0])
    .map((entry) => entry.join(" "));
  appendSegment(lines, `${head} ${entries.length}`, entries);
}

/** How many entries the Jacobian has up to each column but the last. */
function columnEnds(forms: readonly Form[], writer: ExpressionWriter): Float64Array {
  const ends = new Float64Array(writer.column.length);
  for (const form of forms) for (const j of form.linear.keys()) ends[writer.column[j]]++;
  for (let k = 1; k < ends.length; k++) ends[k] += ends[k - 1];
  return ends.subarray(0, -1);
}

function headerLines(
  writer: ExpressionWriter,
  constraints: readonly NlConstraint[],
  objective: Form | undefined,
  names: readonly (readonly string[])[],
): string[] {
  const rows = constraints.filter((constraint) => constraint.partner === undefined);
  const pairs = constraints.filter((constraint) => constraint.partner !== undefined);
  const equalities = rows.filter((row) => row.lower === row.upper).length;
  const ranges = rows.filter(isBoxed).length - equalities;
  const nonlinear = [constraints.filter(isNonlinear).length, Number(Boolean(objective?.terms.length))];
  const nonlinearPairs = pairs.filter(isNonlinear).length;
  const shifted = pairs.filter(({ lower }) => lower > -Infinity && lower !== 0).length;
  const pairCounts = [pairs.length - nonlinearPairs, nonlinearPairs, pairs.filter(isBoxed).length, shifted];
  const places = [Place.Both, Place.Constraints, Place.Objective];
  const [both, inConstraints, inObjective] = places.map((place) => writer.countVariables(place));
  // Each count is the length of a prefix of the variables, so the objective's may span the constraints'.
  const prefixes = [both + inConstraints, inObjective > 0 ? both + inConstraints + inObjective : both, both];
  const integers = [
    writer.countVariables(Place.Nowhere, VariableKind.Binary),
    writer.countVariables(Place.Nowhere, VariableKind.Integer),
    ...places.map((place) => writer.countVariables(place, VariableKind.Binary, VariableKind.Integer)),
  ];
  const entries = constraints.reduce((sum, { form }) => sum + form.linear.size, 0);
  const encoder = new TextEncoder();
  const longest = names.map((list) =>
    list.reduce((most, name) => Math.max(most, encoder.encode(name).length), 0),
  );
  const sizes = [writer.column.length, constraints.length, Number(Boolean(objective)), ranges, equalities];
  const line = (counts: readonly number[], comment: string): string => ` ${counts.join(" ")}\t# ${comment}`;
  return [
    "g3 1 1 0\t# written by orthant",
    line(sizes, "variables, constraints, objectives, ranges, equalities"),
    line(
      [...nonlinear, ...pairCounts],
      "nonlinear constraints, objectives; pairs: linear, nonlinear, box, shifted",
    ),
    line([0, 0], "network constraints"),
    line(prefixes, "variables nonlinear in constraints, objectives, both"),
    line([0, 0, 0, 1], "network variables, functions, arithmetic, flags"),
    line(integers, "integer variables"),
    line([entries, objective?.linear.size ?? 0], "entries of the Jacobian, the gradient"),
    line(longest, namesComment(names)),
    line([...places.map((place) => writer.countDefined(place)), 0, 0], "defined variables"),
  ];
}
