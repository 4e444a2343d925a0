import * as portable from "./portable";
import compiled from "./wasm/module.json";
import { Library } from "./workspace";

export type Linalg = typeof portable;

export const LINALG = new Library<Linalg>(portable, compiled);
