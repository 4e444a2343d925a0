import { expect, test } from "vitest";
import { dropLargeScratch, RETAINED_BYTES, scratchArena } from "../../src/wasm/arena";
import { LINALG } from "../../src/linalg/library";

test("scratch space stays for the next task until much of it has been written, and is handed out as zeros", () => {
  const arena = scratchArena(RETAINED_BYTES);
  const workspace = LINALG.workspace(RETAINED_BYTES, scratchArena);
  const scribble = (length: number) => {
    const mark = workspace.code.mark();
    const numbers = workspace.view(workspace.zeros(length), length);
    expect(numbers.includes(1)).toBe(false);
    numbers.fill(1);
    workspace.code.release(mark);
    dropLargeScratch();
  };
  scribble(1000);
  expect(scratchArena(1) === arena).toBe(true);
  scribble(RETAINED_BYTES / 8 + 1);
  expect(scratchArena(1) === arena).toBe(false);
});
