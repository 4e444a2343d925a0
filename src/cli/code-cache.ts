import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { Script } from "node:vm";

const WRITABLE_BY_OTHERS = 0o022;

export interface CachedScript {
  readonly script: Script;
  /** Whether V8 took the code from a cache. */
  readonly wasCached: boolean;
  /** Keeps all that V8 has compiled so far, in the first place that can be written. */
  save(): void;
}

/** Our folder in the user's cache folder. The XDG Base Directory Specification says to ignore a relative path. */
export function userCacheFolder(env: NodeJS.ProcessEnv): string | undefined {
  const homes = [env.XDG_CACHE_HOME, env.LOCALAPPDATA, env.HOME && join(env.HOME, ".cache")];
  const home = homes.find((path) => path && isAbsolute(path));
  return home && join(home, "orthant");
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
  for (const place of places.toReversed()) cachedData ??= soundCode(readTrusted(place, filename), source);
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

/** A cache is code, so it is read only if nobody can have written it but this user or the owner of its source. */
function readTrusted(place: string, source: string): Buffer | undefined {
  let file: number | undefined;
  try {
    const { uid, mode } = fstatSync((file = openSync(place, "r")));
    const user = process.getuid?.(); // Windows has neither user ids nor these modes.
    const isOurs = (uid === user || uid === statSync(source).uid) && (mode & WRITABLE_BY_OTHERS) === 0;
    return user === undefined || isOurs ? readFileSync(file) : undefined;
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function soundCode(cache: Buffer | undefined, source: Buffer): Buffer | undefined {
  if (!cache) return undefined;
  const middle = Math.floor((source.length + cache.length) / 2);
  const code = cache.subarray(source.length, middle);
  const isSound = source.equals(cache.subarray(0, source.length)) && code.equals(cache.subarray(middle));
  return isSound ? code : undefined;
}

/** By way of another file, since several commands may be running. */
function tryToWrite(place: string, bytes: Buffer): boolean {
  const draft = `${place}.${process.pid}`;
  try {
    mkdirSync(dirname(place), { recursive: true, mode: 0o700 });
    writeFileSync(draft, bytes, { mode: 0o644, flag: "wx" });
    renameSync(draft, place);
    return true;
  } catch {
    if (existsSync(draft)) rmSync(draft);
    return false;
  }
}
