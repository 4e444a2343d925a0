import { Library } from "../wasm/library";
import * as portable from "./portable";
import compiled from "./wasm/module.json";

export type Linalg = typeof portable;

export const LINALG = new Library<Linalg>(portable, compiled);
