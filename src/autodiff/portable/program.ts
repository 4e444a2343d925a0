import { type Floats, type int, type Ints, pow } from "../../wasm/machine";
import { operate } from "../../core/portable/host";

/**
 * A program holds templates: a header for each, and then their parts. A header gives the number of inputs, the
 * register of the value, and where the parts begin. Code comes in fives: step, operation, target and two arguments.
 */
export enum Header {
  Inputs,
  Value,
  /** The register of the derivative in each input. */
  Slopes,
  ValueCode,
  FirstCode,
  SecondCode,
  End,
  Length,
}

export enum Step {
  /** Left to the host. */
  Other,
  Mul,
  Add,
  Sub,
  Div,
  Neg,
  Square,
  Sqrt,
  Pow,
  IsZero,
  AtLeastZero,
}

/** Runs the code that the header's entry at `part` points to, on the frame that begins at `frame`. */
export function run(program: Ints, part: int, registers: Floats, frame: int): void {
  for (let k = program[part], end = program[part + 1]; k < end; k += 5) {
    const a = registers[frame + program[k + 3]];
    const b = registers[frame + program[k + 4]];
    let y: number;
    switch (program[k]) {
      case Step.Mul:
        y = a * b;
        break;
      case Step.Add:
        y = a + b;
        break;
      case Step.Sub:
        y = a - b;
        break;
      case Step.Div:
        y = a / b;
        break;
      case Step.Neg:
        y = -a;
        break;
      case Step.Square:
        y = a * a;
        break;
      case Step.Sqrt:
        y = Math.sqrt(a);
        break;
      case Step.Pow:
        y = b === 1 ? a : b === 2 ? a * a : b === 3 ? a * a * a : pow(a, b);
        break;
      case Step.IsZero:
        y = a === 0 ? 1 : 0;
        break;
      case Step.AtLeastZero:
        y = a >= 0 ? 1 : a < 0 ? 0 : NaN;
        break;
      default:
        y = operate(program[k + 1], a, b);
    }
    registers[frame + program[k + 2]] = y;
  }
}
