// The worker's entry in a checkout, where a new thread knows nothing of TypeScript. The package has worker.js.
/* eslint-disable @typescript-eslint/no-require-imports */
require("ts-node").register({ transpileOnly: true, projectSearchDir: __dirname });
module.exports = require("./worker.ts");
