import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { defineConfig, type Options } from "tsup";
import ts from "typescript";

type Plugin = NonNullable<Options["plugins"]>[number];
type EsbuildPlugin = NonNullable<Options["esbuildPlugins"]>[number];

const DIST = "dist";
const HIGHS_WASM = "node_modules/highs/build/highs.wasm";
const PORTABLE = { index: "dsl/index.ts", plot: "dsl/plot.ts" };
const LIBRARY = { ...PORTABLE, node: "dsl/node.ts" };

/** Puts `load-NAME.KIND.ts` in place of `load-NAME.ts`, for the first of the kinds that has such a file. */
function loaders(...kinds: string[]): EsbuildPlugin {
  return {
    name: "loaders",
    setup(build): void {
      build.onResolve({ filter: /^\..*\/load-[a-z]+(\.js)?$/ }, ({ path, resolveDir }) => {
        const stem = resolve(resolveDir, path.replace(/\.js$/, ""));
        const twin = kinds.map((kind) => `${stem}.${kind}.ts`).find(existsSync);
        return twin ? { path: twin } : undefined;
      });
    },
  };
}

/** Edits of the modules that are bundled from other packages. The build fails if one no longer applies. */
const EDITS: readonly { file: RegExp; from: string | RegExp; to: string }[] = [
  // tfjs keeps its engine and registries on the global object, where a program's own tfjs would find them.
  { file: /tfjs-core.dist.global_util\.js$/, from: "let globalNameSpace;", to: "let globalNameSpace = {};" },
  // Neither is used, and each takes milliseconds to load.
  { file: /tfjs-core.dist.util\.js$/, from: "export * from './hash_util';", to: "" },
  { file: /commander.lib.command\.js$/, from: "require('node:child_process')", to: "undefined" },
  // Only the browser build holds HiGHS.
  {
    file: /highs.build.highs\.mjs$/,
    from: /ENVIRONMENT_IS_NODE=.*?createRequire\(import\.meta\.url\)\}/,
    to: "ENVIRONMENT_IS_NODE=false,require;",
  },
];

const edits: EsbuildPlugin = {
  name: "edits",
  setup(build): void {
    for (const { file, from, to } of EDITS) {
      build.onLoad({ filter: file }, ({ path }) => {
        const text = readFileSync(path, "utf8");
        const contents = text.replace(from, to);
        if (contents === text) throw new Error(`${path} has no ${from}`);
        return { contents };
      });
    }
  },
};

/** What every build for Node has in common. */
export const FOR_NODE: Options = {
  format: "cjs",
  target: "node20",
  removeNodeProtocol: false,
  noExternal: [/^@tensorflow\/tfjs-core\/dist\//],
  esbuildPlugins: [loaders("bundled"), edits],
};

/** Less to read at each start, and with the comments goes the text that is not ASCII. Names stay, for stack traces. */
const COMPACT: Options = {
  minifyWhitespace: true,
  minifySyntax: true,
  esbuildOptions: (options): void => void (options.lineLimit = 200),
};

/** Makes the command the function that src/cli/launch.ts expects. */
const asFunction: Plugin = {
  name: "as-function",
  renderChunk(code, { path }): { code: string } | undefined {
    if (!path.endsWith("command.js")) return undefined;
    const licence = readFileSync("node_modules/commander/LICENSE", "utf8");
    const body = code.replaceAll('import("', 'importModule("');
    return {
      code: `(function (require, __dirname, importModule, performance) {${body}})\n/* commander: ${licence}*/\n`,
    };
  },
};

/** Splitting makes esbuild disguise `require`, which would hide tfjs from the bundlers of our users. */
const plainRequire: Plugin = {
  name: "plain-require",
  renderChunk: (code) => ({ code: code.replaceAll('__require("', 'require("') }),
};

/** The names that a source file exports, types among them, with "type " before those that it exports as types alone. */
function exportsOf(path: string): string[] {
  const { statements } = ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest);
  const names = statements.flatMap((node): string[] => {
    if (ts.isExportDeclaration(node)) {
      const { exportClause, moduleSpecifier, isTypeOnly } = node;
      if (!exportClause)
        return exportsOf(resolve(dirname(path), `${(moduleSpecifier as ts.StringLiteral).text}.ts`));
      return (exportClause as ts.NamedExports).elements.map(
        (element) => (isTypeOnly || element.isTypeOnly ? "type " : "") + element.name.text,
      );
    }
    const modifiers = ts.canHaveModifiers(node) ? ts.getModifiers(node) : undefined;
    if (!modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return [];
    const declared = ts.isVariableStatement(node)
      ? node.declarationList.declarations
      : [node as ts.DeclarationStatement];
    return declared.map(({ name }) => (name as ts.Identifier).text);
  });
  return [...new Set(names)];
}

/** In Node, `import` re-exports the CommonJS build, so a program that mixes the two has one `Model` class. */
async function writeModuleEntries(outDir: string): Promise<void> {
  for (const [name, source] of Object.entries(LIBRARY)) {
    const names = exportsOf(source).sort().join(",\n  ");
    writeFileSync(`${outDir}/${name}.d.ts`, `export {\n  ${names},\n} from "./orthant.js";\n`);
    for (const extension of ["mjs", "d.mts"]) {
      writeFileSync(`${outDir}/${name}.${extension}`, `export * from "./${name}.js";\n`);
    }
  }
}

export default defineConfig((flags): Options[] => {
  const outDir = flags.outDir ?? DIST;
  // Left in, the flag would send all builds to the same folder.
  delete flags.outDir;
  // Not tsup's `clean`: the builds run side by side, and one would delete the other's files.
  // A folder that the caller names may hold other things, so it is not emptied.
  if (outDir === DIST) rmSync(DIST, { recursive: true, force: true });
  return [
    {
      ...FOR_NODE,
      ...COMPACT,
      entry: { ...LIBRARY, worker: "src/sweep/worker.ts" },
      outDir,
      // Shared chunks keep `instanceof` true across the entries.
      splitting: true,
      // Rollup then writes the CommonJS. The default, Sucrase, turns `?.` and `??` into calls that
      // allocate, and `import()` into `require()`, which cannot load Observable Plot.
      treeshake: true,
      plugins: [plainRequire],
      // One file, since chunks that entries share get one-letter export names, which type errors would show.
      dts: { entry: { orthant: "dsl/declarations.ts" } },
      onSuccess: (): Promise<void> => writeModuleEntries(outDir),
    },
    {
      ...FOR_NODE,
      ...COMPACT,
      entry: { cli: "src/cli/launch.ts", command: "src/cli/main.ts" },
      outDir,
      noExternal: [...FOR_NODE.noExternal!, "commander"],
      plugins: [asFunction],
    },
    {
      entry: PORTABLE,
      outDir: `${outDir}/browser`,
      format: "esm",
      platform: "browser",
      target: "es2022",
      splitting: true,
      noExternal: ["highs"],
      esbuildPlugins: [loaders("browser", "static"), edits],
      onSuccess: async (): Promise<void> => copyFileSync(HIGHS_WASM, `${outDir}/browser/highs.wasm`),
    },
  ];
});
