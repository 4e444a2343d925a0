// These modules of tfjs load only through a bundler. All of tfjs takes longer to load than most solves.
import { KernelBackend } from "@tensorflow/tfjs-core/dist/backends/backend";
import { ENGINE } from "@tensorflow/tfjs-core/dist/engine";
import { Add } from "@tensorflow/tfjs-core/dist/kernel_names";
import {
  registerGradient,
  registerKernel,
  unregisterGradient,
  unregisterKernel,
} from "@tensorflow/tfjs-core/dist/kernel_registry";
import type { TfjsTape } from "./load-tracer";

// The build gives these modules globals of their own, so this is not the engine of a program that uses tfjs.
ENGINE.ENV.setFlags({ DEBUG: false, IS_TEST: false, PROD: false });

export function loadTracer(): TfjsTape {
  const registries = { registerKernel, unregisterKernel, registerGradient, unregisterGradient };
  return { engine: () => ENGINE, Add, KernelBackend, ...registries };
}
