import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as orthant from "../../dsl";
import { ROOT } from "./scripts";

/** An example may use every export and an empty `model`. Its own names hide those, since it is in a function. */
function asScript(example: string): string {
  const imports = /^import .*$/gm;
  return `import { ${Object.keys(orthant).join(", ")} } from "orthant"; ${example.match(imports)?.join(" ") ?? ""}
    const model = new Model();
    async function main(): Promise<void> {\n${example.replace(imports, "")}\n}
    main();`;
}

/** Each `@example` of the public interface, with or without a code fence, as "file:line" and a script. */
export const TSDOC_EXAMPLES = readdirSync(join(ROOT, "dsl"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts"))
  .flatMap((name) => {
    const text = readFileSync(join(ROOT, "dsl", name), "utf8");
    return [...text.matchAll(/@example\b([^]*?)(?=\* @\w|\*\/)/g)].map(({ 1: body, index }) => ({
      place: `dsl/${name}:${text.slice(0, index).split("\n").length}`,
      script: asScript(body.replace(/^ *\* ?(```.*)?/gm, "")),
    }));
  });
