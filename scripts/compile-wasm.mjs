// Compiles src/linalg/portable to src/linalg/wasm/module.json. With --check, fails if that file is out of date.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath, URL } from "node:url";
import asc from "assemblyscript/asc";

const pathOf = (name) => fileURLToPath(new URL(`../src/linalg/${name}`, import.meta.url));
const TARGET = pathOf("wasm/module.json");

/** Spells out what AssemblyScript lacks of TypeScript. Lines keep their numbers. */
function lower(source) {
  const fields = (names, owner) => names.match(/\w+/g).map((name) => `${name} = ${owner}.${name}`);
  const initialised = (body) =>
    body.replaceAll("readonly ", "").replace(/: ([A-Z]\w*);/g, ": $1 = changetype<$1>(0);");
  return source
    .replace(/^import [^;]*;/gm, (statement) => statement.replace(/\btype /g, ""))
    .replace(/const \{([^}]*)\} = ([\w.]+);/g, (_, names, owner) => `const ${fields(names, owner)};`)
    .replace(/interface (\w+ \{[^}]*\})/g, (_, body) => `class ${initialised(body)}`)
    .replace(/^(export )?class /gm, "@unmanaged $&");
}

function readFile(name) {
  const stem = basename(name, ".ts");
  const [own, portable] = [pathOf(`wasm/${stem}.as`), pathOf(`portable/${stem}.ts`)];
  if (existsSync(own)) return readFileSync(own, "utf8");
  return existsSync(portable) ? lower(readFileSync(portable, "utf8")) : null;
}

/** The module as 32-bit words, which load quicker than any text decodes. A nameless custom section fills the last. */
function toWords(bytes) {
  const filler = 4 - ((bytes.length + 3) % 4);
  const padded = Uint8Array.from([...bytes, 0, 1 + filler, 0, ...Array(filler).fill(0)]);
  return [...new Int32Array(padded.buffer)];
}

let binary;
const flags =
  "index.ts -o module.wasm -O3 --enable simd --importMemory --noExportMemory --noAssert --use abort=";
const { error } = await asc.main(
  [...flags.split(" "), "--runtime", "./runtime", ...(process.argv.includes("--names") ? ["--debug"] : [])],
  { readFile, writeFile: (_, bytes) => void (binary = bytes), stderr: process.stderr },
);
if (error) throw error;
const memory = new WebAssembly.Memory({ initial: 1 });
new WebAssembly.Instance(new WebAssembly.Module(binary), {
  env: { memory },
  host: { checkpoint() {}, exhausted() {} },
});
if (new Uint8Array(memory.buffer).some(Boolean)) {
  throw new Error(
    "The module has static data, such as a string, but its allocator takes fresh memory for zeros.",
  );
}
const text = `${JSON.stringify(toWords(binary))}\n`;
if (!process.argv.includes("--check")) writeFileSync(TARGET, text);
else if (readFileSync(TARGET, "utf8") !== text)
  throw new Error(`${TARGET} is out of date. Run: npm run build:wasm`);
