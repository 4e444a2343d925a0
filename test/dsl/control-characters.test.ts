import { inspect } from "node:util";
import { expect, it } from "vitest";
import { Model } from "../../dsl";

// Sets the window's title, clears the screen, goes back to the line's start, and reverses what follows.
const NAME = "a\x1b]0;title\x07\x9b2J\r\u202eb";

it("no text that is meant for a terminal passes on a name's control characters", async () => {
  const model = new Model();
  const [x, idle, p] = [model.var(NAME, { upper: 3 }), model.var(`${NAME}idle`), model.param(`${NAME}p`, 0)];
  const player = model.player(NAME);
  const y = player.var(NAME, { lower: 0 });
  player.minimize(y.sub(p).square());
  const parts = [player.constraint(NAME, y.le(x)), model.complementarity(NAME, x, y), x.between(p, 1)];
  model.maximize(x);

  const texts: string[] = [];
  const verbose = (line: string) => void texts.push(line);
  const solved = model.solve({ verbose });
  texts.push(...Object.values(solved.sensitivityReport(y, p)).map(String));
  model.constraint(`${NAME}far`, x.ge(4));
  const results = [solved, model.solve({ verbose }), await model.solveGlobal({ verbose })];
  expect(results[1].message).toContain("title");
  try {
    idle.fix(NaN);
  } catch (error) {
    texts.push(error.stack);
  }
  const shown = [model, player, x, p, ...parts, ...results, ...solved.solutions];
  texts.push(
    ...shown.map((item) => inspect(item)),
    ...results.map(({ message }) => message),
    ...model.check(),
  );
  expect(texts.filter((text) => /[^\P{Cc}\n]|\u202e/u.test(text))).toEqual([]);
  expect([x.name, solved.rows()[0].name]).toEqual([NAME, NAME]);
});
