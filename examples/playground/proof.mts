import { ROADS, SIDE } from "./roads.js";
import type { Order, Report } from "./prover.js";

const element = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const trips = element<HTMLInputElement>("trips");
const [prove, stop] = [element<HTMLButtonElement>("prove"), element<HTMLButtonElement>("stop")];

const prover = new Worker(new URL("./prover.ts", import.meta.url), { type: "module" });
const send = (order: Order): void => prover.postMessage(order);

/** Draws the roads, with `tolls` on the tolled ones. */
function draw(tolls: readonly number[]): void {
  const at = (crossing: number): number[] => [
    30 + 68 * (crossing % SIDE),
    16 + 50 * Math.floor(crossing / SIDE),
  ];
  const tolled = ROADS.filter((road) => road.isTolled);
  const lines = ROADS.map((road) => {
    const [[x1, y1], [x2, y2]] = [at(road.from), at(road.to)];
    return `<line class="${road.isTolled ? "tolled" : "free"}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" />`;
  });
  const labels = tolls.map((toll, k) => {
    const [[x1, y1], [x2, y2]] = [at(tolled[k].from), at(tolled[k].to)];
    return `<text x="${(x1 + x2) / 2}" y="${(y1 + y2) / 2}">${Number(toll.toFixed(1))}</text>`;
  });
  element("grid").innerHTML = [...lines, ...labels].join("");
}

function show({ verdict, objective, bound, seconds, nodes, tolls }: Report): void {
  const fixed = (value: number | undefined): string => (Number.isFinite(value) ? value!.toFixed(2) : "");
  element("verdict").textContent = verdict;
  element("found").textContent = fixed(objective);
  element("bound").textContent = fixed(bound);
  element("seconds").textContent = seconds.toFixed(1);
  if (nodes !== undefined) element("nodes").textContent = String(nodes);
  // The proof is complete when the revenue found meets the bound.
  element<HTMLProgressElement>("closed").value = objective && bound ? objective / bound : 0;
  const isSearching = tolls === undefined;
  [prove.disabled, trips.disabled, stop.disabled] = [isSearching, isSearching, !isSearching];
  draw(tolls ?? []);
}

prover.addEventListener("message", ({ data }: MessageEvent<Report>) => show(data));
prover.addEventListener("error", () => show({ verdict: "the worker failed", seconds: 0, tolls: [] }));
stop.addEventListener("click", () => send("stop"));
prove.addEventListener("click", () => {
  show({ verdict: "searching", seconds: 0, nodes: 0 });
  send(trips.valueAsNumber);
});
trips.addEventListener("input", () => (element("trips-value").textContent = trips.value));
draw([]);
