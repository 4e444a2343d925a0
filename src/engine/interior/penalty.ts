/** The penalty c at the start of a run. Scaled multipliers are rarely larger. */
export const FIRST_PENALTY = 100;
/** A row that is still violated at this price cannot be satisfied from here. */
export const MAX_PENALTY = 1e8;
export const PENALTY_GROWTH = 5;
/** c stays this many times the largest multiplier where it may fall: no more, as a large c shortens steps. */
export const PENALTY_MARGIN = 10;
/** A multiplier above this share of c shows that its row would rather stay violated. */
export const SATURATED = 0.7;
/** Below this share of c, a step that violates a row is merely too long, and a larger c would not change it. */
export const OUTBID = 0.1;

/** An optimality error this small, beside multipliers near c, means that more steps will not remove the violation. */
const SETTLED = 3;
/** While each step cuts the violation to this share, c is doing its work. */
const IMPROVING = 0.95;
/** A violation that grows this much shows a penalty function that falls away from the feasible set. */
const FLEEING = 10;
/** Iterations to wait between rises: more for each tenfold that c has risen, up to a limit. */
const WAIT_PER_DECADE = 2;
const LONGEST_WAIT = 10;
/** A large δ inflates the multipliers, and a larger c would inflate δ in turn; then c waits longer. */
const INFLATED = 0.01;
const INFLATED_WAIT = 15;

/** What the rule needs to know of an iterate with a saturated multiplier. */
export interface Saturation {
  readonly penalty: number;
  readonly error: number;
  readonly isCentred: boolean;
  /** δ times the size of the last direction: the part of the multipliers that δ made. */
  readonly inflation: number;
}

/** Decides when c rises. It stands in for (2.22), whose estimate needs independent gradients. */
export class PenaltyRule {
  private waited = 0;
  private leastViolation = Infinity;
  private violation = 0;
  private isImproving = false;

  constructor(private readonly firstPenalty: number) {}

  observe(violation: number): void {
    this.waited++;
    this.isImproving = violation < IMPROVING * this.violation;
    this.violation = violation;
    this.leastViolation = Math.min(this.leastViolation, violation);
  }

  shouldRaise({ penalty, error, isCentred, inflation }: Saturation): boolean {
    const isFleeing = this.violation > FLEEING * Math.max(this.leastViolation, 1);
    const wait = Math.min(LONGEST_WAIT, WAIT_PER_DECADE * Math.log10(penalty / this.firstPenalty));
    const isDue =
      inflation > INFLATED * penalty ? this.waited > INFLATED_WAIT : this.waited > wait || error <= SETTLED;
    if (!isCentred && !isFleeing && (!isDue || this.isImproving)) return false;
    this.waited = 0;
    this.leastViolation = this.violation;
    return true;
  }
}
