import { expect, it } from "vitest";
import { translate } from "../../scripts/to-assemblyscript.mjs";

it("translates code, leaves comments alone, and keeps the lines' numbers", () => {
  const comment = "// const { a } = b; interface C { d: E; }";
  const lines = translate("f.ts", `${comment}\nconst {\n  x,\n  y,\n} = this.at;\nlast();`).split("\n");
  expect(lines.slice(0, 2)).toEqual([comment, "const x = this.at.x, y = this.at.y"]);
  expect(lines[5]).toBe("last();");
});

it.each([
  "const { a: b } = c;",
  "const { a = 1 } = c;",
  "const { a, b } = next();",
  "const [a, b] = c;",
  "interface A { b?: int }",
  "interface A extends B { c: int }",
  "const f = () => 1;",
])("refuses `%s`, with its line", (source) => {
  expect(() => translate("f.ts", `\n${source}`)).toThrow("f.ts:2: portable code cannot have");
});
