import { checkHeap } from "../../src/core/heap";
import { Op } from "../../src/core/operations";
import type { Pair, Problem } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { problemFromJson } from "../../src/io/json";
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
  const contents = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (typeof contents !== "string" && !ArrayBuffer.isView(contents))
    throw expected("The argument of Model.fromNl()", "the text or the bytes of a .nl file", input);
  if (typeof contents === "string" && /^[^\n]*\.nl$/i.test(contents))
    throw expected("The argument of Model.fromNl()", "the contents of a file", input, "Read the file first.");
  const files = checkOptions(names, ["columns", "rows"], "Model.fromNl()");
  for (const [key, text] of Object.entries(files)) {
    if (text !== undefined && typeof text !== "string")
      throw expected(`The option "${key}"`, "a file's text", text);
  }
  const { problem } = readNl(contents as string | Uint8Array, files as NameFiles);
  return { ...problem, pairs: problem.pairs.map((pair) => markMixed(problem, pair)) };
}

/** The pairs of a .nl file take their bounds from their variables. */
function markMixed({ graph, variables }: Problem, pair: Pair): Pair {
  const variable = graph.op[pair.partner] === Op.Variable ? variables[graph.left[pair.partner]] : undefined;
  return variable?.lower === pair.lower && variable.upper === pair.upper ? { ...pair, mixed: true } : pair;
}
