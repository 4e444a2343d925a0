import { checkHeap } from "../../src/core/heap";
import { Op } from "../../src/core/operations";
import type { Pair, Problem } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { problemFromJson } from "../../src/io/json";
import { readMps } from "../../src/io/mps/read";
import { type NameFiles, readNl } from "../../src/io/nl";
import { decodeText } from "../../src/io/text";
import { checkOptions, expected } from "../checks";

export function problemOfJson(json: unknown): Problem {
  if (ArrayBuffer.isView(json)) return problemOfJson(decodeText(json as Uint8Array).text);
  return problemFromJson(typeof json === "string" ? parse(json) : json);
}

/** Parsed, a saved model takes about this much of the heap for each character of its text. */
const PARSED_BYTES = 5;

function parse(text: string): unknown {
  checkHeap(PARSED_BYTES * text.length, "Loading the model");
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new ModelError(`Cannot load the model: the text is not JSON. ${(error as Error).message}`);
  }
}

export function problemOfNl(input: unknown, names: unknown): Problem {
  const contents = contentsOf(input, "The argument of Model.fromNl()", "a .nl file", /^[^\n]*\.nl$/i);
  const files = checkOptions(names, ["columns", "rows"], "Model.fromNl()");
  for (const [key, text] of Object.entries(files)) {
    if (text !== undefined && typeof text !== "string")
      throw expected(`The option "${key}"`, "a file's text", text);
  }
  const { problem } = readNl(contents, files as NameFiles);
  return { ...problem, pairs: problem.pairs.map((pair) => markMixed(problem, pair)) };
}

export function problemOfMps(mps: unknown, aux: unknown): Problem {
  const read = (input: unknown, which: string, kind: string): string | Uint8Array =>
    contentsOf(input, `The ${which} argument of Model.fromMps()`, kind, /^[^\r\n]*\.(mps|aux|txt)$/i);
  return readMps(
    read(mps, "first", "an MPS file"),
    aux === undefined ? aux : read(aux, "second", "an AUX file"),
  );
}

/** Text that matches `path` is a file's name, which is given for its contents by mistake. */
function contentsOf(input: unknown, subject: string, kind: string, path: RegExp): string | Uint8Array {
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (typeof input !== "string") throw expected(subject, `the text or the bytes of ${kind}`, input);
  if (path.test(input)) throw expected(subject, "the contents of a file", input, "Read the file first.");
  return input;
}

/** The pairs of a .nl file take their bounds from their variables. */
function markMixed({ graph, variables }: Problem, pair: Pair): Pair {
  const variable = graph.op[pair.partner] === Op.Variable ? variables[graph.left[pair.partner]] : undefined;
  return variable?.lower === pair.lower && variable.upper === pair.upper ? { ...pair, mixed: true } : pair;
}
