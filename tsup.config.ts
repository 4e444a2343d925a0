import { existsSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { defineConfig, type Options } from "tsup";

type Plugin = NonNullable<Options["plugins"]>[number];
type EsbuildPlugin = NonNullable<Options["esbuildPlugins"]>[number];

const DIST = "dist";
const PORTABLE = { index: "dsl/index.ts", plot: "dsl/plot.ts" };
const LIBRARY = { ...PORTABLE, node: "dsl/node.ts" };
const PROGRAMS = { cli: "src/cli/main.ts", worker: "src/sweep/worker.ts" };

/** A browser gets `load-NAME.browser.ts` or `load-NAME.static.ts` where Node gets `load-NAME.ts`. */
const browserLoaders: EsbuildPlugin = {
  name: "browser-loaders",
  setup(build): void {
    build.onResolve({ filter: /^\..*\/load-[a-z]+(\.js)?$/ }, ({ path, resolveDir }) => {
      const stem = resolve(resolveDir, path.replace(/\.js$/, ""));
      const twin = [`${stem}.browser.ts`, `${stem}.static.ts`].find(existsSync);
      return twin ? { path: twin } : undefined;
    });
  },
};

/** Splitting makes esbuild disguise `require`, which would hide tfjs from the bundlers of our users. */
const plainRequire: Plugin = {
  name: "plain-require",
  renderChunk: (code) => ({ code: code.replaceAll('__require("', 'require("') }),
};

/** In Node, `import` re-exports the CommonJS build, so a program that mixes the two has one `Model` class. */
async function writeModuleEntries(outDir: string): Promise<void> {
  for (const name of Object.keys(LIBRARY)) {
    for (const extension of ["mjs", "d.mts"]) {
      writeFileSync(`${outDir}/${name}.${extension}`, `export * from "./${name}.js";\n`);
    }
  }
}

export default defineConfig((flags) => {
  const outDir = flags.outDir ?? DIST;
  // Left in, the flag would send both builds to the same folder.
  delete flags.outDir;
  // Not tsup's `clean`: the builds run side by side, and one would delete the other's files.
  // A folder that the caller names may hold other things, so it is not emptied.
  if (outDir === DIST) rmSync(DIST, { recursive: true, force: true });
  return [
    {
      entry: { ...LIBRARY, ...PROGRAMS },
      outDir,
      format: "cjs",
      target: "node20",
      // Shared chunks keep `instanceof` true across the entries.
      splitting: true,
      // Rollup then writes the CommonJS. The default, Sucrase, turns `?.` and `??` into calls that
      // allocate, and `import()` into `require()`, which cannot load Observable Plot.
      treeshake: true,
      removeNodeProtocol: false,
      plugins: [plainRequire],
      dts: { entry: LIBRARY },
      onSuccess: (): Promise<void> => writeModuleEntries(outDir),
    },
    {
      entry: PORTABLE,
      outDir: `${outDir}/browser`,
      format: "esm",
      platform: "browser",
      target: "es2022",
      splitting: true,
      esbuildPlugins: [browserLoaders],
    },
  ];
});
