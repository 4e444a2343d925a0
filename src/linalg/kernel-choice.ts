import { type Kernel, PlainKernel } from "./kernel";
import { SimdKernel } from "./simd-kernel";

/** Up to this size SIMD gains nothing, so a small model is spared the milliseconds of compiling it. */
const LARGEST_PLAIN_FRONT = 10;
/** A kernel's memory never shrinks, so a matrix with a front above this size (8 MB) gets one of its own. */
const LARGEST_SHARED_FRONT = 1000;

// These hold nothing between factorisations. Making one for each small matrix would cost more than solving it.
let sharedPlain: Kernel | undefined;
let sharedFastest: Kernel | undefined;

export function kernelFor(largestFront: number): Kernel {
  if (largestFront <= LARGEST_PLAIN_FRONT) return (sharedPlain ??= new PlainKernel());
  return largestFront <= LARGEST_SHARED_FRONT ? (sharedFastest ??= fastestKernel()) : fastestKernel();
}

/** The plain kernel serves where WebAssembly or its SIMD is missing, or a page's policy forbids compiling it. */
function fastestKernel(): Kernel {
  try {
    return new SimdKernel();
  } catch {
    return new PlainKernel();
  }
}
