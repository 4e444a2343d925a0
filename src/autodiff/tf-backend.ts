import type * as tf from "@tensorflow/tfjs-core";
import type { TfjsTape } from "./load-tracer";

export type Tfjs = typeof tf;

/** The name under which the tracing kernels are registered while a trace runs. */
const BACKEND_NAME = "orthant";

/** The fields of tfjs's one engine that say where kernels run. */
interface Selection {
  backendName: string;
  backendInstance: tf.KernelBackend;
  pendingBackendInit: Promise<boolean> | null;
  profiler: unknown;
}

/** With tfjs's DEBUG flag on, its own profiler would read our tensors as numbers and print each kernel. */
const SILENT_PROFILER = {
  profileKernel: (_name: string, _inputs: unknown, run: () => tf.Tensor[]): object => ({ outputs: run() }),
  logKernelProfile: (): void => {},
};

/** A backend that keeps no data: what a tensor stands for hangs on its `dataId`. */
export function emptyBackend(tfjs: TfjsTape): tf.KernelBackend {
  const backend = new tfjs.KernelBackend();
  backend.numDataIds = (): number => 0;
  backend.disposeData = (): boolean => true;
  backend.incRef = (): void => {};
  return backend;
}

/**
 * Runs `work` with tfjs's kernels going to `backend`, and leaves no trace of it afterwards. `tf.setBackend`
 * cannot do that: it cannot go back to "none chosen" or "still loading", and going back to a backend
 * runs the set-up of its kernels again.
 */
export function withBackend<T>(
  tfjs: TfjsTape,
  backend: tf.KernelBackend,
  kernels: Readonly<Record<string, tf.KernelFunc>>,
  work: () => T,
): T {
  const engine = tfjs.engine() as unknown as Selection;
  const { backendName, backendInstance, pendingBackendInit, profiler } = engine;
  const names = Object.keys(kernels);
  for (const kernelName of names) {
    tfjs.registerKernel({ kernelName, backendName: BACKEND_NAME, kernelFunc: kernels[kernelName] });
  }
  engine.backendName = BACKEND_NAME;
  engine.backendInstance = backend;
  engine.pendingBackendInit = null;
  engine.profiler = SILENT_PROFILER;
  try {
    return work();
  } finally {
    Object.assign(engine, { backendName, backendInstance, pendingBackendInit, profiler });
    for (const name of names) tfjs.unregisterKernel(name, BACKEND_NAME);
  }
}

/** Runs `work` with a tape, scopes and tensor counts of its own, even inside the user's `tf.grad`. */
export function withFreshState<T>(tfjs: TfjsTape, work: () => T): T {
  const engine = tfjs.engine();
  const state = engine.state;
  engine.state = new (state.constructor as new () => typeof state)();
  try {
    return work();
  } finally {
    engine.state = state;
  }
}
