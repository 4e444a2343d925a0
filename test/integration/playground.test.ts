import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { promisify } from "node:util";
import { type Browser, chromium, type Page } from "playwright-core";
import { build, createServer, type Plugin, preview } from "vite";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import webpack from "webpack";
import { Model } from "../../dsl";
import { plotConvergence, plotPairs, plotSweep } from "../../dsl/plot";
import { type Road, ROADS } from "../../examples/playground/roads";
import { packedProject, ROOT } from "./installed";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
/** No code from strings, and no WebAssembly. */
const POLICY = "default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'";

const project = packedProject();
const servers: { close(): Promise<void> }[] = [];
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

/** A copy of a page's sources in the project that has the package installed. */
function copied(folder: string): string {
  const root = join(project.folder, basename(folder));
  cpSync(join(ROOT, folder), root, { recursive: true });
  return root;
}

/** Vite gives a Node module an empty stand-in. tfjs asks for that in its own package.json; we must not need it. */
const noNodeModules: Plugin = {
  name: "no-node-modules",
  moduleParsed({ id, importedIds, dynamicallyImportedIds }) {
    const isStubbed = [...importedIds, ...dynamicallyImportedIds].some((to) =>
      to.includes("browser-external"),
    );
    if (isStubbed && id.includes("node_modules/orthant/")) throw new Error(`${id} imports a Node module`);
  },
};

async function withVite(root: string, headers = {}): Promise<string> {
  await build({ root, logLevel: "silent", plugins: [noNodeModules] });
  return serve(root, headers);
}

async function withViteDevServer(root: string): Promise<string> {
  const server = await createServer({ root, logLevel: "silent", server: { host: "127.0.0.1", port: 0 } });
  servers.push(await server.listen());
  return server.resolvedUrls!.local[0];
}

async function withWebpack(root: string): Promise<string> {
  const output = { path: join(root, "dist"), filename: "main.mjs" };
  const config = {
    context: root,
    entry: "./main.mjs",
    output,
    optimization: { minimize: false },
    performance: false,
  };
  const stats = await promisify(webpack)({ ...config, mode: "production" });
  expect(stats.toString("errors-warnings")).toContain("compiled successfully");
  // webpack makes a plain script.
  writeFileSync(
    join(output.path, "index.html"),
    readFileSync(join(root, "index.html"), "utf8").replace('type="module"', "defer"),
  );
  return serve(root);
}

async function serve(root: string, headers = {}): Promise<string> {
  const server = await preview({ root, preview: { host: "127.0.0.1", port: 0, headers } });
  servers.push(server);
  return server.resolvedUrls!.local[0];
}

async function open(url: string): Promise<{ page: Page; problems: string[]; fetched: string[] }> {
  const [problems, fetched]: string[][] = [[], []];
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => fetched.push(request.url()));
  await page.goto(url);
  return { page, problems, fetched };
}

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
});

afterAll(async () => {
  await browser?.close();
  for (const server of servers) await server.close();
});

let built: Promise<string> | undefined;
const playground = () => (built ??= withVite(copied("examples/playground")));

it("the playground solves again when a slider moves", async () => {
  const { page, problems } = await open(await playground());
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

/** One group pays at most what the quickest route saves it over the quickest without tolls (Labbé, Marcotte and Savard). */
function oneGroupsRevenue(): string {
  const quickest = (roads: readonly Road[]) => {
    const minutes = [0];
    for (const road of roads)
      minutes[road.to] = Math.min(
        minutes[road.to] ?? Infinity,
        (minutes[road.from] ?? Infinity) + road.minutes,
      );
    return minutes.at(-1);
  };
  return (quickest(ROADS.filter((road) => !road.isTolled)) - quickest(ROADS)).toFixed(2);
}

it("the playground proves in a worker, shows its progress, and stops when asked", async () => {
  const { page, problems } = await open(await playground());
  const text = (id: string) => page.textContent(`#${id}`);
  const patience = { timeout: 60_000 };
  await page.fill("#trips", "1");
  await page.click("#prove");
  await expect.poll(() => text("verdict"), patience).toBe("proven best");
  expect([await text("found"), await text("bound")]).toEqual([oneGroupsRevenue(), oneGroupsRevenue()]);
  expect(page.workers()).toHaveLength(1);

  await page.fill("#trips", (await page.getAttribute("#trips", "max"))!);
  await page.click("#prove");
  await expect.poll(() => text("bound"), patience).toMatch(/\d/);
  await page.fill("#toll", "6.5");
  expect([await text("verdict"), await text("revenue")]).toEqual(["searching", "6.50"]);
  await page.click("#stop");
  await expect.poll(() => text("verdict"), patience).toBe("stopped, not proven");
  expect(problems).toEqual([]);
});

it.each([
  ["Vite", withVite, true],
  ["Vite's development server", withViteDevServer, true],
  ["webpack", withWebpack, true],
  [
    "Vite, where WebAssembly is forbidden,",
    (root: string) => withVite(root, { "Content-Security-Policy": POLICY }),
    false,
  ],
])("a page made with %s solves, and only then loads HiGHS for a proof", async (_, make, proven) => {
  const { page, problems, fetched } = await open(await make(copied("test/integration/page")));
  const shown = async (id: string) => JSON.parse((await page.textContent(`#${id}:not(:empty)`))!);
  const highs = () => fetched.filter((url) => /highs|\.wasm/.test(url));
  expect(await shown("local")).toEqual(["solved", expect.closeTo(Math.LN2, 7)]);
  expect(highs()).toEqual([]);
  await page.click("button");
  expect(await shown("global")).toEqual(["solved", expect.closeTo(4, 6), proven]);
  expect(highs()).not.toEqual([]);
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
