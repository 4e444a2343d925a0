import { join, relative } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { ENTRIES, PAGES, ROOT, scriptOf } from "./scripts";
import { TSDOC_EXAMPLES } from "./tsdoc";

const DUPLICATE_IDENTIFIER = 2300;

it("the manual's code, the TSDoc's and the promises about types compile in strict mode", () => {
  const pages = new Map(PAGES.map((page) => [join(ROOT, `${page}.ts`), `${scriptOf(page)}\nexport {};`]));
  for (const { place, script } of TSDOC_EXAMPLES) pages.set(join(ROOT, `${place}.ts`), script);
  const options: ts.CompilerOptions = {
    strict: true,
    skipLibCheck: true,
    esModuleInterop: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    types: ["node"],
    paths: Object.fromEntries(Object.entries(ENTRIES).map(([name, path]) => [name, [path]])),
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => pages.get(path) ?? ts.sys.readFile(path);
  const files = [...pages.keys(), join(__dirname, "typed-usage.ts")];
  const program = ts.createProgram(files, options, host);

  const faults = files.flatMap((path) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .filter(({ code }) => code !== DUPLICATE_IDENTIFIER) // Two blocks of a page may import one name.
      .map(({ start, messageText }) => {
        const { line } = file.getLineAndCharacterOfPosition(start);
        return `${relative(ROOT, path)}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
      });
  });
  expect(faults).toEqual([]);
});
