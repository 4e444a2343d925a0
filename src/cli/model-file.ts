import { existsSync } from "node:fs";
import type { Problem } from "../core/problem";
import { ModelError, printable } from "../errors";
import { problemFromJson } from "../io/json";
import { MpsError } from "../io/mps/lines";
import { readMps } from "../io/mps/read";
import { NameFileError } from "../io/nl/names";
import { readNl } from "../io/nl/read";
import type { SolLayout } from "../io/sol";
import { decodeText, plainBytes } from "../io/text";
import { readBytes } from "./files";
import type { Host } from "./host";

export interface ModelFile extends SolLayout {
  readonly startDuals?: Float64Array;
  /** How many of the variables the file names, if the others are only multipliers that were added. */
  readonly columns?: number;
}

/** The options that AMPL, Pyomo and JuMP write, for the .sol file of a model that came from none of them. */
const USUAL_OPTIONS = [1, 1, 0];

/** Enough of a file to see its first character after any blank lines. */
const SNIFFED_BYTES = 256;

/** Reads a .nl file with the names beside it, an MPS file, or a saved model. The content tells which it is. */
export function loadModel(path: string, objective: number | undefined, host: Host, aux?: string): ModelFile {
  const bytes = plainBytes(readBytes(path));
  const head = decodeText(bytes.subarray(0, SNIFFED_BYTES)).text;
  const saved = /^\s*[{[]/.test(head) || /\.json$/i.test(path);
  const isMps = /^\s*(\*|(NAME|OBJSENSE|ROWS)\s)/i.test(head) || /\.mps(\.gz)?$/i.test(path);
  const auxBytes = aux === undefined ? undefined : readBytes(aux);
  try {
    if (objective !== undefined && (saved || isMps))
      throw new ModelError("only a .nl file has objectives to choose from");
    if (isMps && !saved) return loadMps(bytes, auxBytes);
    if (auxBytes) throw new ModelError("--aux is for an MPS file, and this is none");
    return saved ? loadSaved(bytes) : loadNl(path, bytes, objective, host);
  } catch (error) {
    if (error instanceof MpsError)
      throw new ModelError(`${error.file === "AUX" ? aux : path}: ${error.fault}`, { cause: error });
    throw error instanceof ModelError ? new ModelError(`${path}: ${error.message}`, { cause: error }) : error;
  }
}

function warn(host: Host, text: string): void {
  host.err(`orthant: warning: ${printable(text)}\n`);
}

function loadNl(path: string, bytes: Uint8Array, objective: number | undefined, host: Host): ModelFile {
  const beside = (extension: string): string | undefined => {
    const file = path.replace(/\.nl$/i, "") + extension;
    if (!existsSync(file)) return undefined;
    const { text, foreignLine } = decodeText(readBytes(file));
    if (foreignLine) warn(host, `${file}: line ${foreignLine} is not UTF-8; the names are read as Latin-1`);
    return text;
  };
  try {
    return readNl(bytes, { columns: beside(".col"), rows: beside(".row") }, objective);
  } catch (error) {
    if (!(error instanceof NameFileError)) throw error;
    // Such files are often left over from an earlier model with the same stub.
    const file = readNl(bytes, {}, objective);
    warn(host, `${path}: ${error.message}; the files of names are ignored`);
    return file;
  }
}

function loadMps(mps: Uint8Array, aux: Uint8Array | undefined): ModelFile {
  const problem = readMps(mps, aux);
  return { ...withUsualLayout(problem), columns: problem.variables.length - problem.playerRows.length };
}

function loadSaved(bytes: Uint8Array): ModelFile {
  const { text, foreignLine } = decodeText(bytes);
  if (foreignLine)
    throw new ModelError(`line ${foreignLine}: this is not UTF-8; save the file in that encoding`);
  return withUsualLayout(problemFromJson(parseJson(text)));
}

function withUsualLayout(problem: Problem): ModelFile {
  const isPair = [...problem.rows.map(() => false), ...problem.pairs.map(() => true)];
  return { problem, isPair, objective: 0, header: { options: USUAL_OPTIONS } };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? "" : `line ${text.slice(0, Number(position)).split("\n").length}: `;
    throw new ModelError(`${line}this is not valid JSON (${message})`);
  }
}
