// The entry of the one file of declarations that the package's three entries share. See tsup.config.ts.
export * from "./index";
export * from "./node";
export * from "./plot";
