import { operate } from "../core/portable/host";
import { Library } from "../wasm/library";
import * as portable from "./portable";
import compiled from "./wasm/module.json";

export const SWEEPS = new Library(portable, compiled, { operate });
