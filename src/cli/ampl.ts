import { existsSync } from "node:fs";
import { InvalidArgumentError, Option } from "commander";
import { ModelError } from "../errors";
import { writeSol } from "../io/sol";
import { VERSION } from "../version";
import { checkWritable, writeText } from "./files";
import { FLAGS, paperOption, type SolveFlags, spelling } from "./flags";
import { ExitCode, type Host } from "./host";
import { loadModel } from "./model-file";
import { solveFile, solveMessage } from "./solve-file";

export const AMPL_FLAG = "-AMPL";
/** CasADi runs `SOLVER -oFILE.sol FILE.nl`. */
const OUTPUT_FLAG = /^-o(.+)/s;
const OPTIONS_VARIABLE = "orthant_options";

/** What `orthant -=` prints. */
export function keywordList(): string {
  const rows = FLAGS.map(({ keywords, help }) => [keywords.join(", "), help]);
  const width = Math.max(...rows.map(([names]) => names.length));
  return rows.map(([names, help]) => `${names.padEnd(width)}  ${help}\n`).join("");
}

/** Reads `key=value` or `key value` phrases into `flags`. */
export function readKeywords(text: string, flags: SolveFlags): void {
  const words: string[] = text.match(/"[^"]*"|'[^']*'|=|[^\s=]+/g) ?? [];
  while (words.length > 0) {
    const keyword = words.shift()!;
    if (words[0] === "=") words.shift();
    const flag = FLAGS.find(({ keywords }) =>
      keywords.some((known) => spelling(known) === spelling(keyword)),
    );
    const paperKey = /^paper[-_](.+)/i.exec(keyword)?.[1];
    // Every solver built on the AMPL Solver Library takes this one. Under -AMPL the file is written anyway.
    if (!flag && !paperKey && keyword !== "wantsol") {
      const known = FLAGS.map(({ keywords }) => keywords[0]).join(", ");
      throw new ModelError(`unknown option "${keyword}"; the options are ${known}`);
    }
    const value = words.shift()?.replace(/^(["'])(.*)\1$/, "$2");
    if (value === undefined) throw new ModelError(`the option ${keyword} needs a value, as in ${keyword}=1`);
    try {
      if (paperKey) Object.assign(flags, { paper: paperOption(`${paperKey}=${value}`, flags.paper) });
      else if (flag) Object.assign(flags, { [new Option(flag.usage).attributeName()]: flag.parse(value) });
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      throw new ModelError(`the option ${keyword} cannot be "${value}". ${error.message}`);
    }
  }
}

export function isAmplCall(args: readonly string[]): boolean {
  return args.includes(AMPL_FLAG) || OUTPUT_FLAG.test(args[0] ?? "");
}

/**
 * `orthant STUB -AMPL [key=value ...]` reads STUB.nl and writes STUB.sol, which holds the verdict.
 *
 * `orthant -oFILE STUB` writes FILE for CasADi, which takes the file's last lines for the point and reads no
 * verdict. So the file ends with the point, and only a solved model gives the exit code that CasADi accepts.
 */
export async function amplCommand(args: readonly string[], host: Host): Promise<ExitCode> {
  const named = OUTPUT_FLAG.exec(args[0])?.[1];
  const isBare = !args.includes(AMPL_FLAG);
  const [given, ...phrases] = args.slice(named ? 1 : 0).filter((arg) => arg !== AMPL_FLAG);
  if (given === undefined)
    throw new ModelError(`a stub is missing: orthant STUB ${AMPL_FLAG} [key=value ...]`);
  const flags: SolveFlags = {};
  readKeywords(host.env[OPTIONS_VARIABLE] ?? "", flags);
  readKeywords(phrases.join(" "), flags);
  // AMPL gives the bare stub; Pyomo and JuMP give the file's name.
  const path = /\.nl$/i.test(given) && !existsSync(`${given}.nl`) ? given : `${given}.nl`;
  const out = named ?? path.replace(/\.nl$/i, ".sol");
  const file = loadModel(path, flags.objective, host);
  checkWritable(out, [path]);
  if (flags.verbose) host.out(`orthant ${VERSION}\n`);
  const outcome = await solveFile(file, flags, host);
  const message = solveMessage(file, outcome);
  writeText(out, writeSol(file, outcome, message, isBare));
  const fails = isBare && outcome.status !== "solved";
  // After a failure CasADi does not show the standard output.
  (fails ? host.err : host.out)(message);
  return fails ? ExitCode.NotSolved : ExitCode.Success;
}
