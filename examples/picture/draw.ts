// Draws the README's picture from the answers of the example city-tolls.ts:
//   npx ts-node examples/city-tolls.ts && npx ts-node examples/picture/draw.ts
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { readCsv } from "../data/read-csv";

type Answer = Record<string, number>;
type Point = readonly [number, number];

const [BLOCK, MARGIN, TOP] = [58, 36, 70];
const PANEL = 5 * BLOCK + 2 * MARGIN;
const VEHICLES_PER_PIXEL = 220;
const LOADS = [
  { below: 1, colour: "#9ecae1", text: "within capacity" },
  { below: 1.25, colour: "#f0b23c", text: "up to 25% over" },
  { below: Infinity, colour: "#c43d0f", text: "more" },
];

const roads = readCsv(join(__dirname, "../data/city-tolls/roads.csv"), {
  from: "name",
  to: "name",
  capacity: "number",
});
const answers = parse(readFileSync("city-tolls.csv"), { columns: true, cast: true }) as Answer[];

/** The crossing "C4" is in the third row and the fourth column. */
function placeOf(crossing: string): Point {
  return [MARGIN + BLOCK * (Number(crossing[1]) - 1), TOP + BLOCK * "ABCDEF".indexOf(crossing[0])];
}

function panel(answer: Answer, title: string, left: number): string {
  const [lines, gates]: string[][] = [[], []];
  for (const { from, to, capacity } of roads) {
    const volume = answer[`volume[${from},${to}]`];
    const [[x1, y1], [x2, y2]] = [placeOf(from), placeOf(to)];
    const width = Math.max(volume / VEHICLES_PER_PIXEL, 0.5);
    // Traffic keeps to the right.
    const [dx, dy] = [y1 - y2, x2 - x1].map((side) => (Math.sign(side) * (width / 2 + 0.5)).toFixed(1));
    const shift = `transform="translate(${dx},${dy})"`;
    const { colour } = LOADS.find(({ below }) => volume < below * capacity) ?? LOADS[0];
    lines.push(
      `<path d="M${x1},${y1}L${x2},${y2}" ${shift} stroke="${colour}" stroke-width="${width.toFixed(1)}"/>`,
    );
    if (answer[`toll[${from},${to}]`] > 0.005)
      gates.push(`<circle cx="${(x1 + x2) / 2}" cy="${(y1 + y2) / 2}" r="4.5" ${shift} stroke="#fff"/>`);
  }
  const crossings = [...new Set(roads.map(({ from }) => from))]
    .map(placeOf)
    .map(([x, y]) => `<circle cx="${x}" cy="${y}" r="7" fill="#fff" stroke="#bbb"/>`);
  const hours = `${Math.round(answer.objective).toLocaleString("en")} vehicle hours`;
  const heading = `<text x="${MARGIN - 7}" y="26" font-size="16" font-weight="600">${title}</text><text x="${MARGIN - 7}" y="46">${hours}</text>`;
  return `<g transform="translate(${left})">${heading}${[...lines, ...crossings, ...gates].join("")}</g>`;
}

const height = TOP + 5 * BLOCK + 52;
const keys = [
  ...LOADS.map(({ colour, text }) => `<tspan dx="20" fill="${colour}">■</tspan> ${text}`),
  '<tspan dx="20">●</tspan> toll',
];
writeFileSync(
  join(__dirname, "../../docs/tolls.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * PANEL}" height="${height}" viewBox="0 0 ${2 * PANEL} ${height}" ` +
    `font-family="system-ui, sans-serif" font-size="13" fill="#222"><rect width="100%" height="100%" fill="#fff"/>\n` +
    `${panel(answers[0], "The drivers' equilibrium", 0)}\n${panel(answers[answers.length - 1], "With optimised tolls", PANEL)}\n` +
    `<text x="${MARGIN - 7}" y="${height - 14}">Width is traffic.${keys.join("")}</text></svg>\n`,
);
