import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { format } from "node:util";
import { compileFunction } from "node:vm";
import ts from "typescript";
import { vi } from "vitest";
import { expectClose } from "../support/solved";

export const ROOT = resolve(__dirname, "../..");

export const ENTRIES = {
  orthant: join(ROOT, "dsl/index.ts"),
  "orthant/plot": join(ROOT, "dsl/plot.ts"),
  "orthant/node": join(ROOT, "dsl/node.ts"),
};

export function filesIn(folder: string, ending: string): string[] {
  const names = readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(ending));
  return names.map((name) => join(folder, name));
}

/** The ts blocks of a page as one script. Other lines are blank, so that line numbers are the page's. */
export function scriptOf(page: string): string {
  let inside = false;
  const lines = readFileSync(join(ROOT, page), "utf8").split(/\r?\n/);
  const code = lines.map((line) => {
    if (!/^\s*```/.test(line)) return inside ? line : "";
    inside = /^\s*```(ts|typescript)\s*$/.test(line);
    return "";
  });
  return code.join("\n");
}

export const PAGES = [...filesIn(".", ".md"), ...filesIn("docs", ".md")].filter((page) =>
  scriptOf(page).trim(),
);

/** The pages round their numbers to four places. */
const claim = (actual: unknown, stated: unknown) => expectClose(actual, stated, 1e-4);

/**
 * Runs a script against the sources and returns what it printed. A line `expression; // => value` is a
 * claim, which is checked. Each statement at the top level is awaited, so that a last `main()` runs to its end.
 */
export async function run(source: string, path: string): Promise<string> {
  const checked = source.replace(
    /^(\s*)(?:console\.log\((.*)\)|(.*)); \/\/ => (.*)$/gm,
    "$1claim($2$3, $4);",
  );
  const compilerOptions = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
    esModuleInterop: true,
  };
  const { outputText } = ts.transpileModule(checked, {
    compilerOptions,
    transformers: { before: [awaitStatements] },
  });

  const modules = new Map<string, unknown>();
  for (const { fileName: name } of ts.preProcessFile(source).importedFiles) {
    const own = ENTRIES[name] ?? (name.startsWith(".") ? resolve(ROOT, dirname(path), name) : undefined);
    if (own) modules.set(name, await import(own));
    else if (name.startsWith("@tensorflow/"))
      modules.set(name, { __esModule: true, ...(await import(name)) });
  }
  const external = createRequire(join(ROOT, path));
  const printed: string[] = [];
  const record = (...items: unknown[]) => void printed.push(format(...items));
  const spies = (["log", "table"] as const).map((method) =>
    vi.spyOn(console, method).mockImplementation(record),
  );
  try {
    const script = compileFunction(`return (async () => {${outputText}\n})();`, [
      "require",
      "exports",
      "claim",
    ]);
    await script((name: string) => modules.get(name) ?? external(name), {}, claim);
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return printed.join("\n");
}

function awaitStatements({ factory }: ts.TransformationContext) {
  const awaited = (statement: ts.Statement) => {
    if (!ts.isExpressionStatement(statement)) return statement;
    const { expression } = statement;
    const value = ts.isVoidExpression(expression) ? expression.expression : expression;
    return factory.updateExpressionStatement(statement, factory.createAwaitExpression(value));
  };
  return (file: ts.SourceFile) => factory.updateSourceFile(file, file.statements.map(awaited));
}
