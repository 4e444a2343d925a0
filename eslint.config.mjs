import { createNodeResolver, importX } from "eslint-plugin-import-x";
import tseslint from "typescript-eslint";

/** The pipeline, from the top. A part imports only from the lines below its own. */
const LAYERS = [
  ["cli"],
  ["sweep", "plot"],
  ["session"],
  ["solvers"],
  ["global"],
  ["bilevel"],
  ["local"],
  ["diagnose", "sensitivity"],
  ["compile"],
  ["engine"],
  ["verify"],
  ["convexity"],
  ["autodiff", "print", "io"],
  ["core"],
  ["linalg"],
  ["wasm"],
];

/** The verifier's verdict counts only because it shares no code with what it judges. */
const ONLY = { verify: ["core"] };
/** The main entry also runs in a browser. */
const NODE_ONLY = ["cli", "sweep"];

function layerRule(part, below) {
  const allowed = [part, ...(ONLY[part] ?? below)];
  const banned = ["dsl", ...LAYERS.flat()].filter((other) => !allowed.includes(other));
  const patterns = [
    {
      regex: `^${["session", "solvers"].includes(part) ? "\\.\\.?/" : "(\\.\\./)+"}(${banned.join("|")})(/|$)`,
      message: `src/${part} may import only ${allowed.join(", ")}. See docs/architecture.md.`,
    },
  ];
  if (!NODE_ONLY.includes(part))
    patterns.push({ group: ["node:*"], message: "This code runs in browsers too." });
  return {
    files: [`src/${part}/**/*.ts`, `src/${part}.ts`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

export default tseslint.config(
  { ignores: ["**/dist", "coverage"] },
  ...tseslint.configs.recommended,
  {
    files: ["src/**/*.ts", "dsl/**/*.ts", "bench/**/*.ts", "examples/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  {
    files: ["src/**/*.ts", "dsl/**/*.ts"],
    ignores: ["src/verify/verdict.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        { selector: "TSAsExpression > Literal[value='solved']", message: 'Only verdictOn makes "solved".' },
      ],
    },
  },
  {
    files: ["src/**/*.ts", "dsl/**/*.ts"],
    plugins: { "import-x": importX },
    settings: {
      // Without these the rule reads no TypeScript file, and passes everything.
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createNodeResolver({ extensions: [".ts"] })],
    },
    rules: { "import-x/no-cycle": ["error", { ignoreExternal: true }] },
  },
  // A public function reads `arguments` to refuse those that it does not declare.
  { files: ["dsl/**/*.ts"], rules: { "prefer-rest-params": "off" } },
  ...LAYERS.flatMap((line, k) => line.map((part) => layerRule(part, LAYERS.slice(k + 1).flat()))),
);
