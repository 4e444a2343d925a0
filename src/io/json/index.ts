export type { ModelJson } from "./format";
export { problemFromJson } from "./read";
export { problemToJson } from "./write";
