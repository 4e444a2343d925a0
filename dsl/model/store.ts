import { type Point, PointEvaluator } from "../../src/core/evaluate";
import { Graph, type Node } from "../../src/core/graph";
import { checkHeap, ENTRY_BYTES, entriesOf } from "../../src/core/heap";
import { Op } from "../../src/core/operations";
import type {
  Objective,
  Pair,
  ParameterData,
  PlayerData,
  PlayerRow,
  Problem,
  Row,
  VariableData,
} from "../../src/core/problem";
import type { DualLeaves } from "./duals";
import { Lookup } from "./lookup";
import { Namespace } from "./names";

/** Asking for the heap's size costs as much as making a few dozen entries. */
const ROOM_INTERVAL = 1024;

/** What a model can lose again. */
export type Removable = Row | Pair;

type HandleClass<T> = new (store: Store, index: number) => T;

/**
 * The changing state of one model. Variables, constraints and players are handles that hold an index
 * into it. Entries are replaced, never altered, so that a Problem may share them. Whoever changes a list
 * directly calls `changed`. The lists only grow, so that indices last: what is removed is marked, and left out of
 * each later Problem.
 */
export class Store {
  readonly graph: Graph;
  readonly variables: VariableData[] = [];
  readonly parameters: ParameterData[] = [];
  readonly rows: Row[] = [];
  readonly pairs: Pair[] = [];
  readonly players: PlayerData[];
  readonly playerRows: PlayerRow[] = [];
  objective: Objective | undefined;
  readonly removed = new Set<Removable>();
  readonly lookup = new Lookup(this.removed);
  /** For each variable that `fix` holds, what `unfix` goes back to. */
  readonly unfixed = new Map<number, VariableData>();
  /** For results and bounds alike, so that its scratch space is made once. */
  readonly evaluator: PointEvaluator;

  /** Of variables and parameters. */
  readonly symbolNames = new Namespace(() => [this.variables, this.parameters]);
  /** Of rows, pairs and players' rows. */
  readonly constraintNames = new Namespace(() =>
    [this.rows, this.pairs, this.playerRows].map((list) => this.present<Removable>(list)),
  );
  readonly playerNames = new Namespace(() => []);

  /** The labels that `varsOver` was given for its items, which name constraints over the same items too. */
  readonly labels = new WeakMap<object, string>();

  /** The variables that players and their multipliers have taken. player.ts keeps it, from first use. */
  taken: Map<number, string | undefined> | undefined;

  /** Made by the first `constraint.dual`. */
  duals: DualLeaves | undefined;

  /** Counts the changes that need a new compilation: all but new values of parameters. */
  revision = 0;
  /** The number of entries up to which the heap has been seen to have room. */
  private room = 0;
  private readonly handles = new Map<HandleClass<object>, object[]>();

  constructor(problem?: Problem) {
    if (problem) checkHeap(2 * ENTRY_BYTES * entriesOf(problem), "Loading the model");
    const adopt = <T extends { name: string }>(items: readonly T[] | undefined, names: Namespace): T[] =>
      (items ?? []).map((item) => ({ ...item, name: names.claim(item.name) }));
    this.graph = problem?.graph.view() ?? new Graph();
    this.evaluator = new PointEvaluator(this.graph);
    this.variables = adopt(problem?.variables, this.symbolNames);
    this.parameters = adopt(problem?.parameters, this.symbolNames);
    this.rows = this.withRangeNames(adopt(problem?.rows, this.constraintNames));
    this.pairs = adopt(problem?.pairs, this.constraintNames);
    this.playerRows = this.withRangeNames(adopt(problem?.playerRows, this.constraintNames));
    this.players = adopt(problem?.players, this.playerNames);
    this.objective = problem?.objective;
  }

  /** The name of a range belongs to neither of its rows, and must be unique too. */
  private withRangeNames<T extends Row>(rows: T[]): T[] {
    for (let i = 0; i < rows.length; i++) {
      if (rows[i].range === undefined) continue;
      const range = this.constraintNames.claim(rows[i].range!);
      for (const end of [i, ++i]) rows[end] = { ...rows[end], range };
    }
    return rows;
  }

  /** A copy of a list without what has been removed. */
  present<T extends Removable>(list: readonly T[]): T[] {
    return this.removed.size === 0 ? [...list] : list.filter((entry) => !this.removed.has(entry));
  }

  /** Takes the entries of one constraint or pair out of the model, and frees their names. */
  remove(name: string, entries: readonly Removable[]): void {
    if (this.removed.has(entries[0])) return;
    for (const entry of entries) {
      this.removed.add(entry);
      this.constraintNames.release(entry.name);
    }
    this.constraintNames.release(name);
    this.changed();
  }

  changed(): void {
    this.revision++;
  }

  /** Throws if the heap could not hold the model with `more` entries, which are those of `name`. */
  checkRoom(more: number, name: string): void {
    const size = entriesOf(this) + more;
    if (size <= this.room && size % ROOM_INTERVAL !== 0) return;
    checkHeap(ENTRY_BYTES * size, `With ${name}, the model`);
    this.room = Math.max(this.room, size + ROOM_INTERVAL);
  }

  /** Returns the new variable's index. Its name is made unique. */
  addVariable({ name, lower, upper, start }: VariableData): number {
    this.changed();
    const data = { name: this.symbolNames.claim(name), lower, upper };
    return this.variables.push(start === undefined ? data : { ...data, start }) - 1;
  }

  /** The one object that stands for an entry, made when it is first asked for. */
  handle<T extends object>(Handle: HandleClass<T>, index: number): T {
    if (!this.handles.has(Handle)) this.handles.set(Handle, []);
    return (this.handles.get(Handle)![index] ??= new Handle(this, index)) as T;
  }

  /** A pair as it now stands: a mixed one has the present bounds of its variable. */
  pair(index: number): Pair {
    const pair = this.pairs[index];
    const variable = pair.mixed ? this.variableOf(pair.partner) : undefined;
    if (!variable || (variable.lower === pair.lower && variable.upper === pair.upper)) return pair;
    return { ...pair, lower: variable.lower, upper: variable.upper };
  }

  /** The value of a node over parameters, as they are now. */
  readonly presentValue = (node: Node): number => {
    const point: Point = {
      variable: (): number => NaN,
      parameter: (k: number): number => this.parameters[k].value,
    };
    return this.evaluator.value(node, point);
  };

  private variableOf(node: Node): VariableData | undefined {
    return this.graph.op[node] === Op.Variable ? this.variables[this.graph.left[node]] : undefined;
  }

  /** The model as it is now. Later changes do not show in it. */
  problem(): Problem {
    return {
      graph: this.graph.view(),
      variables: [...this.variables],
      parameters: [...this.parameters],
      objective: this.objective,
      rows: this.present(this.rows),
      pairs: this.pairs
        .map((_, index) => this.pair(index))
        .filter((_, index) => !this.removed.has(this.pairs[index])),
      players: this.players.map((player) => ({ ...player, variables: [...player.variables] })),
      playerRows: this.present(this.playerRows),
    };
  }
}
