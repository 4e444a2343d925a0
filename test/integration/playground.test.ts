import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import { build, type Plugin, preview, type PreviewServer } from "vite";
import { afterAll, beforeAll, expect, it } from "vitest";
import { Model } from "../../dsl";
import { plotConvergence, plotPairs, plotSweep } from "../../dsl/plot";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
/** No code from strings, and no WebAssembly. */
const POLICY = "default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'";

const scratch = mkdtempSync(join(tmpdir(), "orthant-browser-"));
const servers: PreviewServer[] = [];
let browser: Browser;

function findChromium(): string {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env
    .PATH!.split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("Install Chromium, or give its path in the variable CHROMIUM.");
  return found;
}

/** Bundles a page from the built package, serves it on loopback and opens it. */
async function open(root: string, headers = {}): Promise<{ page: Page; problems: string[] }> {
  const problems: string[] = [];
  const outDir = join(scratch, String(servers.length));
  // Vite gives a Node module an empty stand-in. tfjs asks for that in its own package.json; we must not need it.
  const noNodeModules: Plugin = {
    name: "no-node-modules",
    moduleParsed({ id, importedIds, dynamicallyImportedIds }) {
      const stubbed = [...importedIds, ...dynamicallyImportedIds].some((to) =>
        to.includes("browser-external"),
      );
      if (stubbed && !id.includes("node_modules")) problems.push(`${id} imports a Node module`);
    },
  };
  await build({
    root,
    logLevel: "silent",
    build: { outDir },
    plugins: [noNodeModules],
  });
  const server = await preview({ root, build: { outDir }, preview: { host: "127.0.0.1", port: 0, headers } });
  servers.push(server);
  const page = await browser.newPage();
  page.on("pageerror", (error) => problems.push(error.message));
  await page.goto(server.resolvedUrls!.local[0]);
  return { page, problems };
}

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
});

afterAll(async () => {
  await browser?.close();
  for (const server of servers) await server.close();
  rmSync(scratch, { recursive: true });
});

it("the playground solves again when a slider moves", async () => {
  const { page, problems } = await open(join(__dirname, "../../examples/playground"));
  const shown = () =>
    Promise.all(
      ["status", "shortcut", "total-time", "revenue", "best-toll"].map((id) => page.textContent(`#${id}`)),
    );
  await page.waitForSelector("#plot svg");
  // With demand d and toll τ the shortcut carries (80 − 9d − 2τ)/13, so revenue peaks at τ = (80 − 9d)/4.
  expect(await shown()).toEqual(["solved", "2.00", "552.00", "0.00", "6.50"]);
  await page.fill("#toll", "6.5");
  expect(await shown()).toEqual(["solved", "1.00", "518.50", "6.50", "6.50"]);
  const picture = await page.innerHTML("#plot");
  await page.fill("#demand", "5");
  await expect.poll(() => page.innerHTML("#plot")).not.toBe(picture);
  expect(await shown()).toEqual(["solved", "1.69", expect.any(String), "11.00", "8.75"]);
  expect(problems).toEqual([]);
});

it.each([
  ["no policy", {}],
  ["a strict content security policy", { "Content-Security-Policy": POLICY }],
])("a page with %s traces through tfjs and searches globally", async (_, headers) => {
  const { page, problems } = await open(join(__dirname, "page"), headers);
  await page.waitForSelector("output:not(:empty)");
  expect(JSON.parse((await page.textContent("output"))!)).toEqual({
    local: ["solved", expect.closeTo(Math.LN2, 7)],
    global: ["solved", expect.closeTo(4, 6)],
  });
  expect(problems).toEqual([]);
});

it("every picture is well-formed XML, whatever the names", async () => {
  const name = '<b>&"_%\u00a0]]>';
  const model = new Model();
  const a = model.param(name, 2);
  const y = model.var();
  model.complementarity(name, y.sub(a), y);
  const result = model.solve();
  const page = await browser.newPage();
  for (const svg of [plotPairs(result), plotConvergence(result, { title: name }), plotSweep([result], a)]) {
    const texts = await page.evaluate(
      (text) => {
        const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
        return Array.from(
          parsed.querySelectorAll("text, parsererror"),
          (node) => node.localName + node.textContent,
        );
      },
      await svg,
    );
    expect(texts).toContain(`text${name}`);
    expect(texts.join()).not.toContain("parsererror");
  }
});
