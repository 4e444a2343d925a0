import { expect, it, vi } from "vitest";
import { MODELS } from "../../bench/models";
import { LINALG } from "../../src/linalg/library";
import { expectSolved } from "../support/solved";

// The shipped modules check no index. These builds of the same source trap at one that is outside its array.
const checked = vi.hoisted(() => async (part: string) => {
  const { compile } = await import("../../scripts/compile-wasm.mjs");
  return { default: await compile(part, true) };
});
vi.mock("../../src/linalg/wasm/module.json", () => checked("linalg"));
vi.mock("../../src/core/wasm/module.json", () => checked("core"));
vi.mock("../../src/autodiff/wasm/module.json", () => checked("autodiff"));
vi.mock("../../src/engine/wasm/module.json", () => checked("engine"));

it("the checked build traps at an entry outside the matrix", () => {
  const workspace = LINALG.workspace(2 ** 16);
  const index = workspace.takeInts(Int32Array.of(0, 1, 7));
  expect(() => workspace.code.analyse(2, index, workspace.takeInts(Int32Array.of(0, 1, 0)))).toThrow(
    "unreachable",
  );
});

it.each([
  ["chain", 300],
  ["obstacle", 20],
  ["obstacle-control", 16],
  ["dense-row", 200],
  ["price", 200],
  ["network", 4],
] as const)("no index leaves its array on %s", (family, size) => {
  expectSolved(MODELS[family](size).model.solve());
});
