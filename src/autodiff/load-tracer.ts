import type * as tf from "@tensorflow/tfjs-core";
import { loadTfjs } from "./load-tfjs";

/** The part of tfjs that a trace uses: its engine, with the gradient tape, and its registries. */
export type TfjsTape = Pick<
  typeof tf,
  | "engine"
  | "Add"
  | "KernelBackend"
  | "registerKernel"
  | "unregisterKernel"
  | "registerGradient"
  | "unregisterGradient"
>;

/** The package for Node has load-tracer.bundled.ts in place of this file. */
export function loadTracer(): TfjsTape {
  return loadTfjs();
}
