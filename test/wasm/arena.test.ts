import { expect, test, vi } from "vitest";
import { dropLargeScratch, newArena, RETAINED_BYTES, scratchArena } from "../../src/wasm/arena";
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

test("a memory that the system took long to refuse is not asked for again at once", () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  const Memory = vi.spyOn(WebAssembly, "Memory").mockImplementationOnce(function () {
    now += 50;
    throw new RangeError("could not allocate memory");
  });
  expect([newArena(2 ** 22), newArena(2 ** 22), newArena(2 ** 23)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(Memory).toHaveBeenCalledTimes(1);
  Memory.mockRestore();
  expect(newArena(2 ** 16)).toBeDefined();
  now += 60_000;
  expect(newArena(2 ** 22)).toBeDefined();
  clock.mockRestore();
});
