// Compiles each src/PART/portable to src/PART/wasm/module.json. With --check, fails if that file is out of date.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath, URL } from "node:url";
import asc from "assemblyscript/asc";
import { translate } from "./to-assemblyscript.mjs";
import { schemaOf } from "./wasm-schema.mjs";

const PARTS = ["linalg", "core", "autodiff", "engine"];
const pathOf = (name) => fileURLToPath(new URL(`../src/${name}`, import.meta.url));

/** A file NAME.as stands in for NAME.ts. The TypeScript that is read is added to `sources`. */
function read(name, sources) {
  const own = pathOf(name.replace(/\.ts$/, ".as"));
  if (own.endsWith(".as") && existsSync(own)) return readFileSync(own, "utf8");
  if (!existsSync(pathOf(name))) return null;
  const text = readFileSync(pathOf(name), "utf8");
  sources.add(text);
  return translate(name, text);
}

/** The module as 32-bit words, which load quicker than any text decodes. A nameless custom section fills the last. */
function toWords(bytes) {
  const filler = 4 - ((bytes.length + 3) % 4);
  const padded = Uint8Array.from([...bytes, 0, 1 + filler, 0, ...Array(filler).fill(0)]);
  return [...new Int32Array(padded.buffer)];
}

/** The contents of a module.json. A `checked` build is not optimised, and traps at an index outside its array. */
export async function compile(part, checked = false) {
  let binary;
  const sources = new Set();
  const flags = [
    `${part}/portable/index.ts -o module.wasm --runtime ./wasm/runtime --enable simd`,
    "--importMemory --noExportMemory --use abort=",
    checked ? "-O0" : "-O3 --noAssert",
    // For a profiler.
    ...(process.argv.includes("--names") ? ["--debug"] : []),
  ];
  const writeFile = (_, bytes) => void (binary = bytes);
  const { error } = await asc.main(flags.join(" ").split(" "), {
    readFile: (name) => read(name, sources),
    writeFile,
    stderr: process.stderr,
  });
  if (error) throw error;
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), {
    env: { memory },
    host: new Proxy({}, { get: () => Number }),
  });
  if (new Uint8Array(memory.buffer).some(Boolean)) {
    throw new Error(
      `${part} has static data, such as a string, but the allocator takes fresh memory for zeros.`,
    );
  }
  return { ...schemaOf(sources, Object.keys(exports)), words: toWords(binary) };
}

const isCommand = process.argv[1] === fileURLToPath(import.meta.url);
for (const part of isCommand ? PARTS : []) {
  const target = pathOf(`${part}/wasm/module.json`);
  const text = `${JSON.stringify(await compile(part))}\n`;
  if (!process.argv.includes("--check")) writeFileSync(target, text);
  else if (readFileSync(target, "utf8") !== text)
    throw new Error(`${target} is out of date. Run: npm run build:wasm`);
}
