import { type Steps, unlessInterrupted } from "../core/steps";
import { alongArc, isEquilibrium } from "./arcs";
import type { Candidate } from "./candidate";
import { byPaper, centralPath, firstPath, hasCentralPath, hasOnlyKinks, withoutKinks } from "./first-path";
import { otherBranches, wantsOtherBranches } from "./branches";
import { leaveSaddle } from "./saddle";
import { freshStart, isWorthResuming, restore, resume } from "./recover";
import type { Search } from "./search";
import { fromEarlierPoint, hasEarlierPoint } from "./warm-start";
import { LEAST_SHARE } from "./settings";

/** One way to a solution. What it finds goes to the verifier, and then to the Search. */
export interface Attempt {
  readonly name: string;
  readonly when: (search: Search) => boolean;
  readonly run: (search: Search, round: number) => Steps<Candidate | undefined>;
  /** It is repeated while its condition holds, at most this often. */
  readonly rounds: number;
  /** No further round begins once it has taken this many times the first path's iterations, or LEAST_SHARE. */
  readonly share: number;
}

const isOpen = (s: Search): boolean => s.isOpen;
const lacksPoint = (s: Search): boolean => s.isOpen && !s.isFeasible && !s.isRestored;
const isStuck = (s: Search): boolean => s.isOpen && (s.isRestored || !s.conflict);
const isStuckGame = (s: Search): boolean => s.isOpen && isEquilibrium(s);

/** What the default method tries, in order. */
export const DEFAULT_METHOD: readonly Attempt[] = [
  { name: "earlier point", when: hasEarlierPoint, run: fromEarlierPoint, rounds: 1, share: 1 },
  { name: "without kinks", when: hasOnlyKinks, run: withoutKinks, rounds: 1, share: 1 },
  { name: "central path", when: hasCentralPath, run: centralPath, rounds: 1, share: 1 },
  { name: "first path", when: isOpen, run: firstPath, rounds: 1, share: 1 },
  { name: "resume", when: isWorthResuming, run: resume, rounds: 2, share: 1 },
  { name: "other branches", when: wantsOtherBranches, run: otherBranches, rounds: 1, share: 1 },
  { name: "arc", when: isStuckGame, run: alongArc, rounds: 4, share: Infinity },
  { name: "restore", when: lacksPoint, run: restore, rounds: 7, share: 1 },
  { name: "fresh start", when: isStuck, run: freshStart, rounds: 5, share: 2 },
  {
    name: "leave saddle",
    when: (s): boolean => s.best?.saddle === true,
    run: leaveSaddle,
    rounds: 1,
    share: 1,
  },
];

export const PAPER_METHOD: readonly Attempt[] = [
  { name: "algorithm B", when: isOpen, run: byPaper, rounds: 1, share: 1 },
];

export function* follow(strategy: readonly Attempt[], search: Search): Steps<Candidate> {
  const { monitor } = search.instance;
  for (const { name, when, run, rounds, share } of strategy) {
    const stop = monitor.iterations + Math.max(LEAST_SHARE, share * (search.first?.iterations || 1));
    for (
      let round = 0;
      round < rounds && monitor.iterations <= stop && !monitor.halt() && when(search);
      round++
    ) {
      monitor.beginPath(name);
      const found = yield* unlessInterrupted(run(search, round), () => undefined);
      if (found) search.note(found);
    }
  }
  return search.result;
}
