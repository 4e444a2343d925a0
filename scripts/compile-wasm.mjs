// Compiles each src/PART/portable to src/PART/wasm/module.json. With --check, fails if that file is out of date.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath, URL } from "node:url";
import asc from "assemblyscript/asc";
import { schemaOf } from "./wasm-schema.mjs";

const PARTS = ["linalg", "core", "autodiff", "engine"];
const pathOf = (name) => fileURLToPath(new URL(`../src/${name}`, import.meta.url));

/** Spells out what AssemblyScript lacks of TypeScript. Lines keep their numbers. */
function lower(source) {
  const fields = (names, owner) => names.match(/\w+/g).map((name) => `${name} = ${owner}.${name}`);
  const initialised = (body) =>
    body.replaceAll("readonly ", "").replace(/: ([A-Z]\w*);/g, ": $1 = changetype<$1>(0);");
  return source
    .replace(/^import [^;]*;/gm, (statement) => statement.replace(/\btype /g, ""))
    .replace(/const \{([^}]*)\} = ([\w.]+);/g, (_, names, owner) => `const ${fields(names, owner)};`)
    .replace(/interface (\w+ \{[^}]*\})/g, (_, body) => `class ${initialised(body)}`)
    .replace(/@inline \*\//g, "*/ @inline")
    .replace(/^(export )?class /gm, "@unmanaged $&");
}

/** A file NAME.as stands in for NAME.ts. The TypeScript that is read is added to `sources`. */
function read(name, sources) {
  const own = pathOf(name.replace(/\.ts$/, ".as"));
  if (own.endsWith(".as") && existsSync(own)) return readFileSync(own, "utf8");
  if (!existsSync(pathOf(name))) return null;
  const text = readFileSync(pathOf(name), "utf8");
  sources.add(text);
  return lower(text);
}

/** The module as 32-bit words, which load quicker than any text decodes. A nameless custom section fills the last. */
function toWords(bytes) {
  const filler = 4 - ((bytes.length + 3) % 4);
  const padded = Uint8Array.from([...bytes, 0, 1 + filler, 0, ...Array(filler).fill(0)]);
  return [...new Int32Array(padded.buffer)];
}

async function compile(part) {
  let binary;
  const sources = new Set();
  const flags = [
    `${part}/portable/index.ts -o module.wasm --runtime ./wasm/runtime -O3 --enable simd`,
    "--importMemory --noExportMemory --noAssert --use abort=",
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

for (const part of PARTS) {
  const target = pathOf(`${part}/wasm/module.json`);
  const text = `${JSON.stringify(await compile(part))}\n`;
  if (!process.argv.includes("--check")) writeFileSync(target, text);
  else if (readFileSync(target, "utf8") !== text)
    throw new Error(`${target} is out of date. Run: npm run build:wasm`);
}
