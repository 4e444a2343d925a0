/** What "solved" allows: in the model's own units, and as a share of the terms that make up a function. */
export const TOLERANCE = 1e-6;

/** Four units in the last place: what one short sum may lose, as a share of its terms. */
export const ROUNDING = 4 * Number.EPSILON;

/** Terms that come out of a solve or a long sum cannot cancel to better than this share: a few thousand roundings. */
export const CANCELLATION = 1e-12;
