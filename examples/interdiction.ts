// A smuggler opens routes and sends goods over them, to earn the most. Opening a route has a fixed cost, so the smuggler's
// choices are partly integer. A customs office can watch two routes, and wants the least to arrive. It draws the
// network before and after in interdiction.svg.
import { writeFileSync } from "node:fs";
import { dot, type Expr, Model, type Result, sum } from "../dsl";

const places: Record<string, [x: number, y: number]> = {
  port: [40, 150],
  ford: [160, 70],
  mill: [160, 230],
  pass: [290, 70],
  inn: [290, 230],
  town: [410, 150],
};
const routes = [
  { from: "port", to: "ford", capacity: 9, opening: 8 },
  { from: "port", to: "mill", capacity: 8, opening: 6 },
  { from: "port", to: "town", capacity: 3, opening: 20 },
  { from: "ford", to: "mill", capacity: 5, opening: 4 },
  { from: "ford", to: "pass", capacity: 6, opening: 9 },
  { from: "mill", to: "inn", capacity: 10, opening: 7 },
  { from: "inn", to: "pass", capacity: 4, opening: 5 },
  { from: "pass", to: "town", capacity: 9, opening: 10 },
  { from: "inn", to: "town", capacity: 7, opening: 6 },
];
const PRICE = 8;

const model = new Model();
const patrols = model.param("patrols", 0);
const watched = model.vars("watched", routes.length, { binary: true });
model.constraint("budget", sum(watched).le(patrols));

const smuggler = model.player("smuggler");
const open = smuggler.vars("open", routes.length, { binary: true });
const flow = smuggler.vars("flow", routes.length, { lower: 0 });
routes.forEach(({ capacity }, k) => {
  smuggler.constraint([flow[k].le(open[k].mul(capacity)), open[k].add(watched[k]).le(1)]);
});
const [into, outOf] = (["to", "from"] as const).map(
  (end) =>
    (place: string): Expr =>
      sum(flow.filter((_, k) => routes[k][end] === place)),
);
for (const place of ["ford", "mill", "pass", "inn"]) smuggler.constraint(place, into(place).eq(outOf(place)));
const openingCosts = routes.map(({ opening }) => opening);
smuggler.maximize(into("town").mul(PRICE).sub(dot(openingCosts, open)));
model.minimize(into("town"));

function panel(result: Result, title: string, left: number): string {
  const lines = routes.map(({ from, to }, k) => {
    const [[x1, y1], [x2, y2], sent] = [places[from], places[to], result.value(flow[k])];
    const used = `stroke="#c43d0f" stroke-width="${sent.toFixed(1)}"`;
    const idle = `stroke="${result.value(watched[k]) ? "#1f5fa8" : "#ccc"}" stroke-width="2" stroke-dasharray="5"`;
    const gate = `<rect x="${(2 * x1 + x2) / 3 - 7}" y="${(2 * y1 + y2) / 3 - 7}" width="14" height="14" fill="#1f5fa8"/>`;
    return `<path d="M${x1},${y1}L${x2},${y2}" ${sent > 0.01 ? used : idle}/>${result.value(watched[k]) ? gate : ""}`;
  });
  const names = Object.entries(places).map(
    ([name, [x, y]]) =>
      `<circle cx="${x}" cy="${y}" r="22" fill="#fff" stroke="#888"/><text x="${x}" y="${y + 4}">${name}</text>`,
  );
  const heading = `<text x="225" y="24" font-weight="600">${title}: ${result.objective.toFixed(0)} units arrive</text>`;
  return `<g transform="translate(${left})">${heading}${lines.join("")}${names.join("")}</g>`;
}

async function main(): Promise<void> {
  const before = await model.solveGlobal();
  patrols.set(2);
  const after = await model.solveGlobal();
  const chosen = routes.filter((_, k) => after.value(watched[k])).map(({ from, to }) => `${from}-${to}`);
  console.log(after.message);
  console.log(
    `Watching ${chosen.join(" and ")} cuts what arrives from ${before.objective.toFixed(0)} to ${after.objective.toFixed(0)}.`,
  );
  writeFileSync(
    "interdiction.svg",
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 300" font-family="sans-serif" font-size="14" text-anchor="middle">' +
      `<rect width="900" height="300" fill="#fff"/>${panel(before, "No patrols", 0)}${panel(after, "Two patrols", 450)}` +
      '<text x="450" y="286">Width is the flow of goods. A blue square is a patrol.</text></svg>\n',
  );
  console.log("Wrote interdiction.svg.");
}

void main();
