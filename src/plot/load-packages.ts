import type { Plot, Plotting } from "./load";

export const PLOT_PACKAGES = "@observablehq/plot linkedom";

/** Node has no DOM, so linkedom stands in. The browser build uses load-packages.browser.ts. */
export async function loadPackages(): Promise<Plotting> {
  const Plot: Plot = await import("@observablehq/plot").catch(outsideSandbox("@observablehq/plot"));
  const { parseHTML } = await import("linkedom").catch(outsideSandbox("linkedom"));
  return { Plot, document: parseHTML("<!doctype html><html></html>").document };
}

/** Both packages need ES modules, and Jest runs code in a sandbox that has no `import()`. Node's own loader has. */
function outsideSandbox(name: string): (error: NodeJS.ErrnoException) => Promise<never> {
  return (error): Promise<never> => {
    if (!error.code?.startsWith("ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING")) throw error;
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { runInThisContext, constants } = require("node:vm") as typeof import("node:vm");
    const options = {
      filename: __filename,
      importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
    };
    return runInThisContext("(name) => import(name)", options)(name);
  };
}
