import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, inject } from "vitest";
import manifest from "../../package.json";

export const ROOT = join(__dirname, "../..");
export const SCRATCH: string = inject("scratch");

/** Without what npm and vitest put there, so that nothing is found in the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([key]) => !/^(NODE_PATH|NODE_OPTIONS|npm_config_(local_prefix|ignore_scripts))$/.test(key),
  ),
);

/** A user's project in a folder of its own. */
export class Project {
  readonly folder: string;

  constructor(name: string) {
    this.folder = join(SCRATCH, name);
    if (!existsSync(this.folder)) this.file("package.json", "{}");
  }

  readonly file = (path: string, text: string): string => {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text);
    return path;
  };

  readonly attempt = (command: string, args: string[], input?: string) =>
    spawnSync(command, args, { cwd: this.folder, env, input, encoding: "utf8" });

  readonly run = (command: string, ...args: string[]): string => {
    const { status, stdout, stderr } = this.attempt(command, args);
    expect(status, stdout + stderr).toBe(0);
    return stdout.trim();
  };

  readonly node = (...args: string[]) => this.run(process.execPath, ...args);
  readonly bin = (name: string) => join(this.folder, "node_modules/.bin", name);
  readonly install = (...specs: string[]) =>
    this.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...specs);
}

/** The project that has the packed package, TypeScript and the packages for pictures. It is installed once. */
export function packedProject(): Project {
  const project = new Project("packed");
  if (existsSync(project.bin("orthant"))) return project;
  const [{ filename }] = JSON.parse(project.run("npm", "pack", "--json", "--ignore-scripts", ROOT));
  const others = ["ts-node", "typescript", "@types/node", "@observablehq/plot", "linkedom"];
  project.install(
    join(project.folder, filename),
    ...others.map((name) => `${name}@${manifest.devDependencies[name]}`),
  );
  return project;
}
