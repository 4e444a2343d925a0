import { exp, Model } from "orthant";

const smooth = new Model();
const x = smooth.var();
smooth.complementarity(exp(x).sub(2), x);
const local = smooth.solve();

const linear = new Model();
const [u, v] = [linear.var({ upper: 1 }), linear.var({ upper: 2 })];
linear.complementarity(u, v);
linear.maximize(u.mul(3).add(v.mul(2)));
const global = await linear.solveGlobal({ timeLimit: 20 });

document.querySelector("output").textContent = JSON.stringify({
  local: [local.status, local.value(x)],
  global: [global.status, global.objective],
});
