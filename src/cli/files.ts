import { accessSync, constants, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { ModelError } from "../errors";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

function attempt<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new ModelError(`cannot ${verb} ${path}: ${REASONS[code ?? ""] ?? message}`, { cause: error });
  }
}

export function readBytes(path: string): Uint8Array {
  return attempt("read", path, () => readFileSync(path));
}

export function writeText(path: string, text: string): void {
  attempt("write", path, () => writeFileSync(path, text));
}

/** Finds out before a long solve that its answer could not be kept, or would replace one of `others`. */
export function checkWritable(path: string, others: readonly (string | undefined)[]): void {
  attempt("write", path, () => {
    if (others.some((other) => other !== undefined && resolve(other) === resolve(path))) {
      throw new Error("the command uses that file for something else");
    }
    const exists = existsSync(path);
    if (path === "" || (exists && statSync(path).isDirectory())) throw new Error(REASONS.EISDIR);
    accessSync(exists ? path : `${dirname(path)}/`, constants.W_OK);
  });
}
