import { Model, sum, type Variable } from "orthant";
import { CROSSINGS, type Road, ROADS, SIDE } from "./roads";

/** The owner of the tolled roads seeks the most revenue from `trips` groups, each of which takes a cheapest route. */
export function tollGrid(trips: number): { model: Model; tolls: Map<Road, Variable> } {
  const model = new Model();
  const tolls = model.varsOver(
    "toll",
    ROADS.filter((road) => road.isTolled),
    { lower: 0, upper: 20 },
  );
  const revenues = Array.from({ length: trips }, (_, k) => {
    // From the north-west quarter to the south-east one.
    const origin = SIDE * (k % 3) + (Math.floor(k / 3) % 3);
    const destination = SIDE * SIDE - 1 - SIDE * (Math.floor(k / 2) % 3) - (k % 2) - (Math.floor(k / 9) % 2);
    const group = model.player(`group${k}`);
    const share = group.varsOver("share", ROADS, { lower: 0 });
    for (const crossing of CROSSINGS.filter((each) => each !== destination)) {
      const leaving = sum(share, ([{ from, to }, part]) =>
        from === crossing ? part : to === crossing ? part.neg() : 0,
      );
      group.constraint(leaving.eq(crossing === origin ? 1 : 0));
    }
    const paid = sum(tolls, ([road, toll]) => toll.mul(share.get(road)!));
    group.minimize(sum(share, ([road, part]) => part.mul(road.minutes)).add(paid));
    return paid;
  });
  model.maximize(sum(revenues));
  return { model, tolls };
}
