import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { PADDING, PlainKernel } from "../../src/linalg/kernel";
import { kernelFor } from "../../src/linalg/kernel-choice";
import { kernelModule, SimdKernel } from "../../src/linalg/simd-kernel";
import { random } from "./matrices";

afterEach(() => vi.unstubAllGlobals());

describe.each(["updateColumn", "updateTriangle"] as const)("%s", (operation) => {
  const kernels = [new PlainKernel(), new SimdKernel()];

  it("follows its definition to the last bit in both kernels, and leaves L and W alone", () => {
    const shape = [fc.integer(), fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 34 })] as const;
    fc.assert(
      fc.property(...shape, (seed, rows, depth) => {
        const stride = rows + PADDING;
        const l = stride * stride;
        const w = l + stride * depth;
        const before = Float64Array.from({ length: w + stride * depth }, random(seed));
        for (const kernel of kernels) {
          const a = kernel.reserve(before.length);
          a.set(before);
          kernel[operation](0, l, w, stride, rows, depth);
          let wrong = 0;
          for (let j = 0; j < (operation === "updateColumn" ? 1 : rows); j++) {
            for (let i = j; i < rows; i++) {
              let sum = 0;
              for (let p = 0; p < depth; p++) sum += before[l + p * stride + i] * before[w + p * stride + j];
              if (a[j * stride + i] !== before[j * stride + i] - sum) wrong++;
            }
          }
          expect(wrong).toBe(0);
          expect(before.every((value, k) => k < l || a[k] === value)).toBe(true);
        }
      }),
      { seed: 1 },
    );
  });
});

it("the SIMD kernel grows without detaching a buffer, which would slow every typed array", () => {
  const kernel = new SimdKernel();
  const small = kernel.reserve(1);
  const large = kernel.reserve(small.length + 1);
  expect(small.length).toBeGreaterThan(0);
  large.set([1, 2, 3], 4);
  large[8] = 10;
  kernel.updateColumn(0, 4, 8, 12, 3, 1);
  expect([...large.subarray(0, 3)]).toEqual([-10, -20, -30]);
});

describe("kernelFor", () => {
  it("uses a SIMD module small enough for any browser to compile synchronously", () => {
    expect(kernelFor(2000)).toBeInstanceOf(SimdKernel);
    expect(kernelModule().length).toBeLessThan(4096);
  });

  it("falls back to the plain kernel without WebAssembly", () => {
    vi.stubGlobal("WebAssembly", undefined);
    expect(kernelFor(2000)).toBeInstanceOf(PlainKernel);
  });
});
