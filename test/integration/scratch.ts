import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";

/** One folder for all the integration tests, so that they can share an installation. */
export default function setup(project: TestProject): () => void {
  const scratch = mkdtempSync(join(tmpdir(), "orthant-integration-"));
  project.provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true });
}
