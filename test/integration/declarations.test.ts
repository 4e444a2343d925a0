// Programs are typed against these declarations, so no change to them may pass unseen.
// After one that is meant, and only adds to them: npm run declarations
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";

const DIST = join(__dirname, "../../dist");
const ENTRIES = ["index", "plot", "node"];

const parse = (name: string) =>
  ts.createSourceFile(name, readFileSync(join(DIST, name), "utf8"), ts.ScriptTarget.Latest);

function exportsOf(entry: string): string {
  const names = parse(`${entry}.d.ts`)
    .statements.filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) => (exportClause as ts.NamedExports).elements)
    .map(({ name }) => `//   ${name.text}`);
  return [`// The entry "${entry}" exports:`, ...names.sort()].join("\n");
}

/** By name, without comments or private members, so that it does not matter how the bundler shares them out. */
function declarations(): string[] {
  const printer = ts.createPrinter({ removeComments: true });
  const texts = readdirSync(DIST)
    .filter((name) => name.endsWith(".d.ts"))
    .map(parse)
    .flatMap((file) =>
      file.statements
        .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
        .map((statement) => printer.printNode(ts.EmitHint.Unspecified, statement, file)),
    )
    .map((text) => text.replace(/^ +(#private|private (?!constructor).*);\n/gm, ""));
  const nameOf = (text: string) => /(?:class|interface|type|const|function|enum) ([\w$]+)/.exec(text)[1];
  return texts.sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en"));
}

it("the built declarations are those of the snapshot", async () => {
  const text = [...ENTRIES.map(exportsOf), ...declarations()].join("\n\n");
  await expect(`${text}\n`).toMatchFileSnapshot("declarations.snap");
});
