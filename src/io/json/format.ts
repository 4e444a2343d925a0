import type { Sense } from "../../core/problem";

export const FORMAT = "orthant";
/** The newest. A model is saved in the oldest version that can hold it, and every version stays readable. */
export const VERSION = 3;

/** JSON has no way to write these three as numbers. */
export type JsonNumber = number | "Infinity" | "-Infinity" | "-0";

/** ["constant", value], ["variable", index], ["parameter", index], or an operation and earlier nodes. */
export type JsonNode = [kind: string, ...operands: JsonNumber[]];

/** A bound that is left out is infinite. */
export interface JsonBounded {
  name: string;
  lower?: JsonNumber;
  upper?: JsonNumber;
}

export interface JsonObjective {
  sense: Sense;
  node: number;
}

/** A saved model. docs/saving.md describes it. */
export interface ModelJson {
  format: typeof FORMAT;
  version: number;
  variables: (JsonBounded & {
    lowerNode?: number;
    upperNode?: number;
    start?: JsonNumber;
    nominal?: number;
    integer?: boolean;
    definition?: number;
  })[];
  parameters: { name: string; value: JsonNumber }[];
  nodes: JsonNode[];
  objective?: JsonObjective;
  constraints: (JsonBounded & { node: number; range?: string })[];
  pairs: (JsonBounded & { body: number; partner: number; mixed?: boolean })[];
  players: {
    name: string;
    variables: number[];
    objective?: JsonObjective;
    field?: number[];
    leader?: boolean;
  }[];
  playerConstraints: (JsonBounded & { node: number; range?: string; players: number[]; duals: number[] })[];
}
