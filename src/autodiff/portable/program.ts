import { Op } from "../../core/portable/nodes";
import { type Floats, type int, type Ints, pow } from "../../wasm/machine";
import { operate } from "../../core/portable/host";

/**
 * A program holds templates: a header for each, and then their parts. A header gives the number of inputs, the
 * register of the value, and where the parts begin. Code comes in fours: operation, target and two arguments.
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

/** Operations that only derivatives hold. Their numbers are clear of Op's. */
export enum Indicator {
  Step = 100,
  IsZero,
}

/** Runs the code that the header's entry at `part` points to, on the frame that begins at `frame`. */
export function run(program: Ints, part: int, registers: Floats, frame: int): void {
  for (let k = program[part], end = program[part + 1]; k < end; k += 4) {
    const a = registers[frame + program[k + 2]];
    const b = registers[frame + program[k + 3]];
    let y: number;
    switch (program[k]) {
      case Op.Mul:
        y = a * b;
        break;
      case Op.Add:
        y = a + b;
        break;
      case Op.Sub:
        y = a - b;
        break;
      case Op.Div:
        y = a / b;
        break;
      case Op.Neg:
        y = -a;
        break;
      case Op.Square:
        y = a * a;
        break;
      case Op.Sqrt:
        y = Math.sqrt(a);
        break;
      case Op.Pow:
        y = b === 1 ? a : b === 2 ? a * a : b === 3 ? a * a * a : pow(a, b);
        break;
      case Indicator.IsZero:
        y = a === 0 ? 1 : 0;
        break;
      case Indicator.Step:
        y = a >= 0 ? 1 : a < 0 ? 0 : NaN;
        break;
      default:
        y = operate(program[k], a, b);
    }
    registers[frame + program[k + 1]] = y;
  }
}
