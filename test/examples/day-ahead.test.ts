import loadHighs from "highs";
import { expect, it } from "vitest";
import { expectClose } from "../support/solved";
import { answersOf, data, total } from "./support";

const [buses, lines, plants] = ["buses", "lines", "plants"].map((file) => data("day-ahead", file));
const ours = plants.filter(({ owner }) => owner === "Southgas");
const term = (weight: number, name: string) => `${weight < 0 ? "-" : "+"} ${Math.abs(weight)} ${name}`;

/** The operator's problem as a linear program for HiGHS, and what the firm earns at its solution. */
function clear(highs, load: number, offers: number[]) {
  const balance = ({ bus, peak }) =>
    [
      `${bus}:`,
      ...plants.filter((p) => p.bus === bus).map((p) => term(1, `g_${p.plant}`)),
      ...lines.flatMap(({ from, to }, k) =>
        to === bus ? term(1, `f${k}`) : from === bus ? term(-1, `f${k}`) : [],
      ),
      `= ${load * peak}`,
    ].join(" ");
  const program = [
    `Minimize\ncost: ${plants.map((p) => term(offers[ours.indexOf(p)] ?? p.cost, `g_${p.plant}`)).join(" ")}\nSubject To`,
    ...buses.map(balance),
    ...lines.map(({ from, to, reactance }, k) => `law${k}: ${reactance} f${k} - a${from} + a${to} = 0`),
    "Bounds",
    ...plants.map((p) => `0 <= g_${p.plant} <= ${p.capacity}`),
    ...lines.map(({ limit }, k) => `-${limit} <= f${k} <= ${limit}`),
    ...buses.slice(1).map(({ bus }) => `a${bus} free`),
    `a${buses[0].bus} = 0\nEnd`,
  ];
  const { ObjectiveValue: cost, Columns, Rows } = highs.solve(program.join("\n"), { output_flag: false });
  const price = (bus: string) => Rows.find(({ Name }) => Name === bus).Dual;
  return { cost, profit: total(ours, (p) => (price(p.bus) - p.cost) * Columns[`g_${p.plant}`].Primal) };
}

it("the firm's offers clear the market as HiGHS does, and no offers on a grid earn more", async () => {
  // The hours are solved one by one, so a few stand for all.
  const hours = data("day-ahead", "hours").filter(({ hour }) => hour % 6 === 0);
  const text = ["hour,load", ...hours.map(({ hour, load }) => `${hour},${load}`)].join("\n");
  const [answers, highs] = [await answersOf("day-ahead", { "hours.csv": text }), await loadHighs()];
  const offersOf = (line) => ours.map(({ plant }) => line[`offer[${plant}]`]);
  expect(answers).toHaveLength(4);
  const grid = [52, 65, 80, 100, 140, 200];
  for (const line of answers) {
    const paid = total(
      plants,
      (p) => (line[`offer[${p.plant}]`] ?? p.cost) * line[`operator.output[${p.plant}]`],
    );
    expectClose(paid, clear(highs, line.load, offersOf(line)).cost);
    const profitAt = (offers: number[]) => clear(highs, line.load, offers).profit;
    expect(Math.max(...grid.flatMap((a) => grid.map((b) => profitAt([a, b]))))).toBeLessThan(
      line.objective + 0.01,
    );
    // At the best offers the operator is indifferent. A trifle off settles that in the firm's favour.
    const [a, b] = offersOf(line);
    const near = [1, 2, 3].flatMap((i) => [1, 2, 3].map((j) => profitAt([a - i * 1e-4, b - j * 1e-4])));
    expect(Math.abs(Math.max(...near) - line.objective)).toBeLessThan(0.5);
  }
}, 120_000);
