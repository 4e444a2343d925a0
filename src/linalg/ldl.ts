import { ModelError } from "../errors";
import { LINALG, type Linalg } from "./library";
import type { SymmetricPattern } from "./pattern";
import { SAFE_GROWTH } from "./portable/front";
import { Factorisation } from "./portable/multifrontal";
import { MAX_NONZEROS } from "./portable/ordering";
import { ACCURATE, type System } from "./portable/system";
import type { Handle } from "../wasm/handles";
import { Exhausted, type Workspace } from "../wasm/workspace";

/** Bounds on the multipliers, from few delays to high accuracy. The first refuses little but zero pivots. */
const GROWTH_LIMITS = [1e30, 1e8, 1e4, SAFE_GROWTH];
const FIRST_LEVEL = 1;
/** A residual that refinement cannot bring below this many times the accuracy asked for calls for stricter pivoting. */
const ACCEPTABLE = 100;
/** The bytes that a matrix with moderate fill needs, for itself, for each row and for each entry. */
const BYTES = { matrix: 8192, row: 250, entry: 120 };

/** Factors symmetric indefinite matrices that share one pattern, gives their inertia, and solves with them. */
export class Ldl {
  /** The entries of L, if no pivot is delayed. */
  nonzeros = 0;
  /** How many eigenvalues of the last matrix factored are negative. */
  negatives = 0;
  private readonly system: Handle<System>;
  private readonly entries: number;
  private readonly vector: Handle<Float64Array>;
  /** The index in GROWTH_LIMITS of the present factors. */
  private level = FIRST_LEVEL;
  private factored = false;

  /** The first `positives` rows are the primal block of a KKT matrix, whose other rows have diagonals ≤ 0. */
  constructor(
    private readonly size: number,
    pattern: SymmetricPattern,
    private readonly positives: number,
    private workspace: Workspace<Linalg> = LINALG.workspace(
      BYTES.matrix + BYTES.row * size + BYTES.entry * pattern.row.length,
    ),
  ) {
    this.entries = pattern.row.length;
    try {
      this.system = this.plan(pattern);
    } catch (error) {
      if (!(error instanceof Exhausted)) throw error;
      this.workspace = LINALG.plain;
      this.system = this.plan(pattern);
    }
    this.vector = this.workspace.code.vector(this.system);
  }

  /** Copies and factors `values`, aligned with the pattern. False if singular to rounding or not finite. */
  factor(values: Float64Array): boolean {
    const { workspace, system, entries } = this;
    const { code } = workspace;
    this.factored = false;
    workspace.write(code.values(system), values, entries);
    this.factored = Boolean(code.load(system)) && this.factorFrom(FIRST_LEVEL);
    return this.factored;
  }

  /**
   * Solves with the last matrix factored; `out` may be `rhs`. Returns the residual reached, each row's
   * relative to the size of its terms, or Infinity if there is no finite solution. Refinement stops at `accuracy`.
   */
  solve(rhs: Float64Array, out: Float64Array, accuracy: number = ACCURATE): number {
    if (!this.factored) {
      out.fill(NaN, 0, this.size);
      return Infinity;
    }
    this.workspace.write(this.vector, rhs, this.size);
    let error = this.workspace.code.solve(this.system, false, accuracy);
    while (error > ACCEPTABLE * accuracy && this.tighten())
      error = this.workspace.code.solve(this.system, true, accuracy);
    out.set(this.workspace.view(this.vector, this.size));
    return error;
  }

  /** log |det| of the last matrix factored. */
  logAbsDeterminant(): number {
    if (!this.factored) return -Infinity;
    const { workspace, system, size } = this;
    const parts = workspace.view(workspace.code.inverseDeterminant(system), size);
    return parts.reduce((sum, part) => sum - Math.log(part), 0);
  }

  private plan(pattern: SymmetricPattern): Handle<System> {
    const { workspace } = this;
    const since = workspace.code.mark();
    const row = workspace.takeInts(pattern.row);
    const column = workspace.takeInts(pattern.column.subarray(0, this.entries));
    const tree = this.workspace.withRoom((code) => code.analyse(this.size, row, column));
    this.nonzeros = this.workspace.code.nonzeros(tree);
    if (this.nonzeros <= MAX_NONZEROS) {
      const fronts = this.workspace.withRoom((code) => code.plan(tree, row, column, since));
      return this.workspace.withRoom((code) => code.newSystem(fronts, this.positives));
    }
    throw new ModelError(
      `The model is too large: factoring its ${this.size} variables and constraints would take ` +
        `${Math.ceil(this.nonzeros / 1e6)} million numbers, and the limit is ${MAX_NONZEROS / 1e6} million. ` +
        `Use fewer variables, or couple fewer of them to each other.`,
    );
  }

  private get growth(): number {
    return this.workspace.code.growth(this.system);
  }

  private factorAt(level: number): Factorisation {
    this.level = level;
    try {
      const verdict = this.workspace.withRoom((code) => code.factor(this.system, GROWTH_LIMITS[level]));
      this.negatives = this.workspace.code.negatives(this.system);
      return verdict;
    } catch (error) {
      if (error instanceof Exhausted) return Factorisation.Crowded;
      this.factored = false;
      throw error;
    }
  }

  private factorFrom(level: number): boolean {
    let verdict = this.factorAt(level);
    while (verdict === Factorisation.Crowded && this.level > 0) verdict = this.factorAt(this.level - 1);
    const factored = verdict === Factorisation.Factored;
    if (this.level < level || this.growth <= SAFE_GROWTH) return factored;
    // Too few negative eigenvalues is impossible in exact arithmetic; that, or a lost pivot, may be our doing.
    const excess = this.negatives - (this.size - this.positives);
    if (factored && (excess === 0 || (excess > 0 && !this.workspace.code.assumedSign(this.system))))
      return true;
    return this.factorFrom(level + 1);
  }

  /** Factors again with smaller multipliers, if that is possible. */
  private tighten(): boolean {
    const { level } = this;
    if (this.growth <= SAFE_GROWTH) return false;
    const stricter = this.factorFrom(level + 1);
    if (!stricter) this.factorFrom(level);
    return stricter && this.level > level;
  }
}
