import { ModelError } from "../../errors";
import type { NlHeader } from "./header";

/** The text of the .col and .row files beside a .nl file. */
export interface NameFiles {
  readonly columns?: string;
  readonly rows?: string;
}

export interface Names {
  readonly variables: readonly string[];
  readonly constraints: readonly string[];
  readonly objectives: readonly string[];
}

/** A .col or .row file that belongs to another model. The .nl file can still be read without it. */
export class NameFileError extends ModelError {}

/** The names in the files, and the .nl file's own numbering (v0, c0, o0) where there are none. */
export function readNames(header: NlHeader, files: NameFiles): Names {
  const { variables, definedVariables, constraints, objectives } = header;
  const columns = linesOf(files.columns, ".col", variables, definedVariables, "variables");
  const rows = linesOf(files.rows, ".row", constraints, objectives, "constraints");
  return {
    variables: Array.from({ length: variables }, (_, j) => columns[j] || `v${j}`),
    constraints: Array.from({ length: constraints }, (_, i) => rows[i] || `c${i}`),
    objectives: Array.from({ length: objectives }, (_, i) => rows[constraints + i] || `o${i}`),
  };
}

const NAMES_PREFIX = "names of constraints, variables: ";

/**
 * The names as one comment for the header. AMPL puts each beside its bound, but CasADi's reader skips comments
 * only in the header's ten lines.
 */
export function namesComment(rowsAndColumns: readonly (readonly string[])[]): string {
  return NAMES_PREFIX + JSON.stringify(rowsAndColumns);
}

/** The names of the constraints and of the variables that `namesComment` wrote, if they fit the header. */
export function namesInHeader({
  namesComment,
  constraints,
  variables,
}: NlHeader): [string[], string[]] | undefined {
  if (!namesComment.startsWith(NAMES_PREFIX)) return undefined;
  try {
    const [rows, columns] = JSON.parse(namesComment.slice(NAMES_PREFIX.length)) as [unknown[], unknown[]];
    const fits = rows.length >= constraints && columns.length === variables;
    return fits ? [rows.slice(0, constraints).map(String), columns.map(String)] : undefined;
  } catch {
    return undefined; // A damaged comment is no fault of the model.
  }
}

/** Without a file of names, comments serve, provided that everything has one and no two are alike. */
export function withComments(names: Names, files: NameFiles, columns: string[], rows: string[]): Names {
  const usable = (file: string | undefined, comments: string[]): boolean =>
    file === undefined && !comments.includes("") && new Set(comments).size === comments.length;
  return {
    variables: usable(files.columns, columns) ? columns : names.variables,
    constraints: usable(files.rows, rows) ? rows : names.constraints,
    objectives: names.objectives,
  };
}

function linesOf(
  text: string | undefined,
  file: string,
  needed: number,
  optional: number,
  what: string,
): string[] {
  if (text === undefined) return [];
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== "");
  if (lines.length < needed || lines.length > needed + optional) {
    throw new NameFileError(
      `the ${file} file has ${lines.length} names, but the model has ${needed} ${what}`,
    );
  }
  return lines;
}
