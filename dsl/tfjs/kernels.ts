// The tfjs kernels that compute, restated on expressions.
import { Op, OPERATIONS, type Operator } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { logSumExp } from "../expressions/compound";
import { apply, type Operand } from "../expressions/expr";
import { exp, max, min, relu } from "../expressions/functions";
import { dot, prod, sum } from "../expressions/sums";

/** The contents of a tensor, in row-major order. */
export interface Grid {
  readonly shape: readonly number[];
  readonly items: readonly Operand[];
}

/** The attributes that these kernels read, under tfjs's names. */
export interface Attributes {
  readonly shape: number[];
  readonly dim: number;
  readonly dtype: string;
  readonly axis?: number | number[] | null;
  readonly reductionIndices?: number | number[] | null;
  readonly keepDims?: boolean;
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
  readonly activation?: string;
  readonly alpha: number;
  readonly leakyreluAlpha: number;
  readonly clipValueMin: number;
  readonly clipValueMax: number;
  readonly varianceEpsilon?: number;
}

export type Kernel = (inputs: Readonly<Record<string, Grid>>, attributes: Attributes) => Grid;

/** The constants that define SELU, and the ε that tfjs gives a batch normalisation with none. */
const SELU_SCALE = 1.0507009873554805;
const SELU_ALPHA = 1.6732632423543772;
const BATCH_NORM_EPSILON = 1e-3;

export const sizeOf = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);

function map(grid: Grid, change: (x: Operand) => Operand): Grid {
  return { shape: grid.shape, items: grid.items.map((x) => change(x)) };
}

function broadcast(a: readonly number[], b: readonly number[]): number[] {
  const rank = Math.max(a.length, b.length);
  return Array.from({ length: rank }, (_, axis) => {
    const [first, second] = [a.at(axis - rank) ?? 1, b.at(axis - rank) ?? 1];
    if (first === second || first === 1 || second === 1) return first === 1 ? second : first;
    throw new ModelError(`fromTf cannot broadcast the shapes [${a}] and [${b}] together.`);
  });
}

/** Where entry k of the shape `whole` comes from, in a shape that was broadcast to it. */
function sourceOf(k: number, whole: readonly number[], shape: readonly number[]): number {
  let position = 0;
  for (let back = 1, stride = 1; back <= shape.length; stride *= shape[shape.length - back++]) {
    const extent = whole[whole.length - back];
    if (shape[shape.length - back] > 1) position += (k % extent) * stride;
    k = Math.floor(k / extent);
  }
  return position;
}

function zip(a: Grid, b: Grid, join: (x: Operand, y: Operand) => Operand): Grid {
  const shape = broadcast(a.shape, b.shape);
  const items = Array.from({ length: sizeOf(shape) }, (_, k) =>
    join(a.items[sourceOf(k, shape, a.shape)], b.items[sourceOf(k, shape, b.shape)]),
  );
  return { shape, items };
}

const combine = (op: Operator, a: Grid, b: Grid): Grid => zip(a, b, (x, y) => apply(op, x, y));

function reduce(
  x: Grid,
  axis: Attributes["axis"],
  keepDims: boolean,
  fold: (group: Operand[]) => Operand,
): Grid {
  const rank = x.shape.length;
  const axes = [axis ?? [...x.shape.keys()]].flat().map((k) => (k < 0 ? k + rank : k));
  if (axes.some((k) => !(k in x.shape)))
    throw new ModelError(`A tensor of shape [${x.shape}] has no axis ${axis}.`);
  const kept = x.shape.map((extent, k) => (axes.includes(k) ? 1 : extent));
  const groups = Array.from({ length: sizeOf(kept) }, (): Operand[] => []);
  x.items.forEach((item, k) => groups[sourceOf(k, x.shape, kept)].push(item));
  return {
    shape: keepDims ? kept : x.shape.filter((_, k) => !axes.includes(k)),
    items: groups.map((group) => fold(group)),
  };
}

const mean = (group: Operand[]): Operand => sum(group).div(group.length);

function matMul(a: Grid, b: Grid, { transposeA, transposeB }: Attributes): Grid {
  const [rows, inner] = transposeA ? a.shape.slice(-2).reverse() : a.shape.slice(-2);
  const [depth, columns] = transposeB ? b.shape.slice(-2).reverse() : b.shape.slice(-2);
  if (inner !== depth || columns === undefined) {
    throw new ModelError(`matMul cannot multiply the shapes [${a.shape}] and [${b.shape}].`);
  }
  const batch = broadcast(a.shape.slice(0, -2), b.shape.slice(0, -2));
  const line = (grid: Grid, page: number, index: number, count: number, isColumn: boolean): Operand[] => {
    const first = sourceOf(page, batch, grid.shape.slice(0, -2)) * count * inner;
    return Array.from(
      { length: inner },
      (_, k) => grid.items[first + (isColumn ? k * count + index : index * inner + k)],
    );
  };
  const items: Operand[] = [];
  for (let page = 0; page < sizeOf(batch); page++) {
    for (let i = 0; i < rows; i++) {
      const row = line(a, page, i, rows, transposeA === true);
      for (let j = 0; j < columns; j++) items.push(dot(line(b, page, j, columns, !transposeB), row));
    }
  }
  return { shape: [...batch, rows, columns], items };
}

function leaky(x: Operand, slope: Operand): Operand {
  const positive = relu(x);
  return apply(Op.Sub, x, positive).mul(slope).add(positive);
}

function elu(x: Operand, alpha: number): Operand {
  const positive = relu(x);
  return exp(apply(Op.Sub, x, positive))
    .sub(1)
    .mul(alpha)
    .add(positive);
}

const unary =
  (op: Operator): Kernel =>
  ({ x }) =>
    map(x, (item) => apply(op, item));
const binary =
  (op: Operator): Kernel =>
  ({ a, b }) =>
    combine(op, a, b);
const reduction =
  (fold: (group: Operand[]) => Operand): Kernel =>
  ({ x }, { axis, reductionIndices, keepDims }) =>
    reduce(x, axis ?? reductionIndices, keepDims === true, fold);

/** The kernel behind each activation of a fused matMul. */
const FUSED: Readonly<Record<string, string>> = {
  linear: "Identity",
  relu: "Relu",
  relu6: "Relu6",
  elu: "Elu",
  prelu: "Prelu",
  leakyrelu: "LeakyRelu",
  sigmoid: "Sigmoid",
};

/** For the operations of one argument, tfjs has the same names as `Op`. */
const UNARY = Object.entries(OPERATIONS).flatMap(([op, { arity }]) => (arity === 1 ? Number(op) : []));

const KERNELS: Readonly<Record<string, Kernel>> = {
  ...Object.fromEntries(UNARY.map((op) => [Op[op], unary(op)])),
  // A mask of −Infinity is carried to the softmax that follows. Any other operation refuses it.
  Add: ({ a, b }) =>
    zip(a, b, (x, y) => (x === -Infinity || y === -Infinity ? -Infinity : apply(Op.Add, x, y))),
  Sub: binary(Op.Sub),
  Multiply: binary(Op.Mul),
  RealDiv: binary(Op.Div),
  Pow: binary(Op.Pow),
  Atan2: binary(Op.Atan2),
  Minimum: binary(Op.Min),
  Maximum: binary(Op.Max),
  SquaredDifference: ({ a, b }) => zip(a, b, (x, y) => apply(Op.Sub, x, y).square()),
  AddN: (inputs) => Object.values(inputs).reduce((a, b) => combine(Op.Add, a, b)),
  Reciprocal: ({ x }) => map(x, (item) => apply(Op.Div, 1, item)),
  Rsqrt: ({ x }) => map(x, (item) => apply(Op.Pow, item, -0.5)),
  Expm1: ({ x }) => map(x, (item) => exp(item).sub(1)),
  Log1p: ({ x }) => map(x, (item) => apply(Op.Log, apply(Op.Add, item, 1))),
  ZerosLike: ({ x }) => map(x, () => 0),
  OnesLike: ({ x }) => map(x, () => 1),

  Relu: ({ x }) => map(x, relu),
  Relu6: ({ x }) => map(x, (item) => min(relu(item), 6)),
  LeakyRelu: ({ x }, { alpha }) => map(x, (item) => leaky(item, alpha)),
  Prelu: ({ x, alpha }) => zip(x, alpha, leaky),
  Elu: ({ x }) => map(x, (item) => elu(item, 1)),
  Selu: ({ x }) => map(x, (item) => apply(Op.Mul, SELU_SCALE, elu(item, SELU_ALPHA))),
  ClipByValue: ({ x }, { clipValueMin, clipValueMax }) =>
    map(x, (item) => min(max(item, clipValueMin), clipValueMax)),
  Softmax: ({ logits }, { dim }) => {
    const totals = reduce(logits, dim, true, logSumExp);
    return zip(logits, totals, (logit, total) =>
      logit === -Infinity ? 0 : exp(apply(Op.Sub, logit, total)),
    );
  },
  FusedBatchNorm: ({ x, mean: centre, variance, scale, offset }, { varianceEpsilon }) => {
    const spread = map(variance, (item) =>
      apply(Op.Add, item, varianceEpsilon ?? BATCH_NORM_EPSILON).pow(0.5),
    );
    const normal = combine(Op.Div, combine(Op.Sub, x, centre), spread);
    const scaled = scale ? combine(Op.Mul, normal, scale) : normal;
    return offset ? combine(Op.Add, scaled, offset) : scaled;
  },

  Sum: reduction(sum),
  Mean: reduction(mean),
  Prod: reduction(prod),
  Min: reduction(min),
  Max: reduction(max),
  BatchMatMul: ({ a, b }, attributes) => matMul(a, b, attributes),
  _FusedMatMul: ({ a, b, bias, preluActivationWeights: alpha }, attributes) => {
    const linear = matMul(a, b, attributes);
    const x = bias ? combine(Op.Add, linear, bias) : linear;
    const activation = attributes.activation ?? "linear";
    return kernelNamed(FUSED[activation] ?? activation)(
      { x, alpha },
      { ...attributes, alpha: attributes.leakyreluAlpha },
    );
  },

  Identity: ({ x }) => x,
  Cast: ({ x }, { dtype }) =>
    dtype === "float32" ? x : kernelNamed(`Cast to ${dtype}`)({ x }, {} as Attributes),
  ExpandDims: ({ input }, { dim }) => ({
    shape: input.shape.toSpliced(dim < 0 ? dim + input.shape.length + 1 : dim, 0, 1),
    items: input.items,
  }),
  Reshape: ({ x }, { shape }) => {
    const known = sizeOf(shape.filter((extent) => extent !== -1));
    const filled = shape.map((extent) => (extent === -1 ? x.items.length / known : extent));
    if (sizeOf(filled) === x.items.length && filled.every(Number.isInteger))
      return { shape: filled, items: x.items };
    throw new ModelError(`A tensor of shape [${x.shape}] cannot be reshaped to [${shape}].`);
  },
};

export function kernelNamed(name: string): Kernel {
  if (Object.hasOwn(KERNELS, name)) return KERNELS[name];
  throw new ModelError(
    `fromTf does not support the tfjs operation ${name} on a tensor that depends on the variables.`,
  );
}
