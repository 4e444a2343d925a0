import type { SetOp } from "../../src/core/functions/special-ordered-sets";
import { OPERATIONS } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { expected } from "../checks";
import { call } from "../expressions/compound";
import { termOf } from "../expressions/expr";
import { isCollection, mapLeaves, subscript } from "../shapes";
import type { Constraint } from "./constraint";
import { splitName } from "./names";
import type { Scope } from "./scope";
import { Variable } from "./variable";

/** The work of `sos1` and `sos2`. */
export function addSet(model: Scope, op: SetOp, args: readonly unknown[]): Constraint {
  const method = `${OPERATIONS[op].name}()`;
  const [name, members, ...extra] = splitName(args, method);
  if (extra.length > 0 || !isCollection(members))
    throw new ModelError(`${method} takes a name, if any, and then one array of variables.`);
  const variables = new Set<Variable>();
  mapLeaves(members, (member, path) => {
    if (!(member instanceof Variable))
      throw expected(`The member ${subscript(path)} of ${name ?? method}`, "a variable", member);
    if (variables.has(member)) throw new ModelError(`${member.name} is listed twice in ${name ?? method}.`);
    variables.add(member);
  });
  const relation = call(
    op,
    Array.from(variables, (variable) => termOf(variable, method)),
  ).le(0);
  return name === undefined ? model.constraint(relation) : model.constraint(name, relation);
}
