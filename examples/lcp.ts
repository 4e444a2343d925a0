// A linear complementarity problem: 0 ≤ Mx + q ⊥ x ≥ 0.
import { add, matVec, Model } from "../dsl";

const M = [
  [0, 0, -1, -1],
  [0, 0, 1, -2],
  [1, -1, 2, -2],
  [1, 2, -2, 4],
];
const q = [2, 2, -2, -6];

const model = new Model();
const x = model.vars("x", 4, { lower: 0 });
model.complementarity("row", add(matVec(M, x), q), x);

console.log(model.solve());
