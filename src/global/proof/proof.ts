import { allowedGap } from "../../core/gap";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import { GLOBAL } from "../settings";
import { type Block, blocksOf } from "./blocks";
import { conflictOf } from "./conflict";
import { linearised } from "./duality";
import { liftedProducts } from "./formulation";
import { valueAt } from "./polynomial";
import { hasAffineConstraints } from "./program";
import { Prover } from "./prover";
import { columnsAt, type ProofModel, variablesAt } from "./model";
import { Simplex } from "./simplex";

/** Branch and bound on each independent block of a program. The blocks' bounds add up. Call `dispose` when done. */
export class Proof {
  done = false;
  /** The rows and columns of all the linear programs so far, roughly. */
  effort = 0;
  private readonly blocks: readonly Block[];
  /** One for each block, as they are made. */
  private readonly provers: Prover[] = [];
  private readonly simplex: Simplex;
  private readonly work = this.run();
  private readonly steps: Int32Array;
  private turn = 0;
  private taken = Infinity;
  private offered: Float64Array | undefined;
  private closedNodes = 0;
  private current: Prover | undefined;

  constructor(readonly model: ProofModel) {
    this.blocks = blocksOf(model.program);
    this.steps = new Int32Array(this.blocks.length);
    this.simplex = new Simplex(model);
  }

  get nodes(): number {
    return this.closedNodes + (this.current?.nodes ?? 0);
  }

  /** No feasible point costs less. Infinity if there is none. */
  get bound(): number {
    if (this.provers.some(({ bound }) => bound === Infinity)) return Infinity;
    const bound = this.total(({ bound }) => bound, -Infinity) - (this.model.program.costRounding ?? 0);
    // A sum that has overflowed, or is not a number, is no bound.
    return bound < Infinity ? bound : -Infinity;
  }

  /** Of the best point. */
  get cost(): number {
    return this.total(({ cost }) => cost, Infinity);
  }

  /** The least gap that can be resolved, given the size of the terms that cancel in the cost of the best point. */
  get resolution(): number {
    return CANCELLATION * this.total(({ costTerms }) => costTerms, 0);
  }

  /** About how many linear programs the block whose turn it is has taken. */
  get stepsOfBlock(): number {
    return this.steps[this.turn];
  }

  /** Whether a block that is not done may have to cut the ranges of its factors without end. */
  get hasProducts(): boolean {
    return this.blocks.some((block, b) => {
      const prover = this.provers.at(b);
      return prover ? !prover.done && prover.formulation.hasContinuousProducts : !hasAffineConstraints(block);
    });
  }

  /** A point near the last relaxations, which need not be feasible. */
  get lastPoint(): Float64Array | undefined {
    return this.assemble(({ done, point, lastPoint }) => (done ? point : lastPoint));
  }

  /** A feasible point from which the cost falls without limit, if there is one. */
  get farPoint(): Float64Array | undefined {
    return this.provers.some(({ farPoint }) => farPoint)
      ? this.assemble(({ farPoint, point }) => farPoint ?? point)
      : undefined;
  }

  /** Goes on for about one linear program, and returns the nodes that this has added. */
  advance(): number {
    const { nodes } = this;
    this.steps[this.turn]++;
    this.effort += this.current?.formulation.names.length ?? 0;
    this.done ||= !!this.work.next().done;
    return this.nodes - nodes;
  }

  dispose(): void {
    this.work.return();
    for (const prover of this.provers) prover.dispose();
  }

  /** The best point, unless it was handed out before. */
  takePoint(): Float64Array | undefined {
    if (!(this.cost < this.taken)) return undefined;
    this.taken = this.cost;
    return this.assemble(({ point }) => point);
  }

  /** Takes note of a solution that was found elsewhere. */
  offer(x: Float64Array): void {
    this.offered = columnsAt(this.model, x);
    this.provers.forEach((_, b) => this.passOn(b));
  }

  /** The rows and pairs that cannot hold together, once the bound is infinite. */
  conflict(): Steps<string[]> {
    const block = this.blocks[this.provers.findIndex(({ bound }) => bound === Infinity)];
    return conflictOf(this.model, block);
  }

  /** The blocks take turns, so that a limit finds each of them with a point and a bound. */
  private *run(): Steps<void> {
    const { blocks, provers } = this;
    do {
      // Half the gap is kept back, since the cost may yet come nearer to zero.
      const shareOf = (cost: number): number =>
        allowedGap(cost < Infinity ? cost : 0, this.model.costUnit) / (2 * blocks.length);
      const share = shareOf(this.cost);
      for (const [b, block] of blocks.entries()) {
        this.turn = b;
        if (b === provers.length) {
          const program = yield* linearised(block, this.simplex);
          if (liftedProducts(program).length > GLOBAL.maxProducts) return;
          provers.push(new Prover(this.model, program));
          this.passOn(b);
          yield;
        }
        const prover = provers[b];
        [this.current, this.closedNodes] = [prover, this.nodes - prover.nodes];
        for (let k = 0; k < GLOBAL.nodesPerTurn && !prover.done; k++) {
          const gap = blocks.length === 1 ? shareOf(prover.cost) : share;
          prover.tolerance = Math.max(gap, CANCELLATION * prover.costTerms);
          yield* prover.step();
          yield;
        }
        if (prover.bound === Infinity) return;
        if (prover.done) prover.dispose();
      }
    } while (provers.some(({ done }) => !done));
  }

  private passOn(b: number): void {
    const { offered } = this;
    if (!offered) return;
    const point = Float64Array.from(this.blocks[b].places.keys(), (j) => offered[j]);
    this.provers[b].offer(point, valueAt(this.blocks[b].cost, point));
  }

  private total(part: (prover: Prover) => number, whileUnknown: number): number {
    if (this.provers.length < this.blocks.length) return whileUnknown;
    return this.provers.reduce((sum, prover) => sum + part(prover), 0);
  }

  /** The problem's variables, from the columns of each block. */
  private assemble(part: (prover: Prover) => Float64Array | undefined): Float64Array | undefined {
    const { sizes } = this.model;
    const x = new Float64Array(sizes.length);
    for (const [b, { places }] of this.blocks.entries()) {
      const columns = this.provers[b] && part(this.provers[b]);
      if (!columns) return undefined;
      for (const [j, place] of places) if (j < x.length) x[j] = columns[place];
    }
    return variablesAt(this.model, x);
  }
}
