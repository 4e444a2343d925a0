import { definitionOf, OPERATIONS, type Operation, type Operator } from "../../src/core/operations";

/** The operations of the table itself. Those with a file of their own are tested in test/functions. */
export const ELEMENTARY: readonly (Operation & { op: Operator })[] = Object.entries(OPERATIONS)
  .map(([op, operation]) => ({ op: Number(op) as Operator, ...operation }))
  .filter(({ op }) => !definitionOf(op));
