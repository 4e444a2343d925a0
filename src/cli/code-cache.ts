import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";

export interface CachedScript {
  readonly script: Script;
  /** Whether V8 took the code from a cache. */
  readonly wasCached: boolean;
  /** Keeps all that V8 has compiled so far, in the first place that can be written. */
  save(): void;
}

/**
 * Compiles a file, with V8's code from the last of the `places` that holds a sound cache for it.
 *
 * V8 checks a cache against its own version and flags, but only against the length of the source, and damaged
 * code can crash it. So a cache holds the source and two copies of the code. Comparing those is several times
 * quicker than loading a module that has a checksum.
 */
export function compileCached(filename: string, places: readonly string[]): CachedScript {
  const source = readFileSync(filename);
  let cachedData: Buffer | undefined;
  for (const place of places.toReversed()) cachedData ??= soundCode(place, source);
  const script = new Script(source.toString(), { filename, cachedData });
  return {
    script,
    wasCached: cachedData !== undefined && !script.cachedDataRejected,
    save(): void {
      const code = script.createCachedData();
      const cache = Buffer.concat([source, code, code]);
      places.some((place) => tryToWrite(place, cache));
    },
  };
}

function soundCode(place: string, source: Buffer): Buffer | undefined {
  let cache: Buffer;
  try {
    cache = readFileSync(place);
  } catch {
    return undefined;
  }
  const middle = Math.floor((source.length + cache.length) / 2);
  const code = cache.subarray(source.length, middle);
  const isSound = source.equals(cache.subarray(0, source.length)) && code.equals(cache.subarray(middle));
  return isSound ? code : undefined;
}

/** By way of another file, since several commands may be running. */
function tryToWrite(place: string, bytes: Buffer): boolean {
  const draft = `${place}.${process.pid}`;
  try {
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(draft, bytes, { mode: 0o644 });
    renameSync(draft, place);
    return true;
  } catch {
    if (existsSync(draft)) rmSync(draft);
    return false;
  }
}
