/** The tuned constants of a solve in stages. */
export const STAGES = {
  /** From this many variables, or pairs in a model without players, a second compilation costs little beside a solve. */
  largeModel: 500,
  /** The relaxed path of a large model gets this many iterations times variables: some twenty seconds. */
  pathWork: 2e6,
  /** A path seldom ends in fewer iterations than the least, and one that has not ended by the most seldom does. */
  pathIterations: { least: 100, most: 1000 },
  /** A path that is still going after these iterations, or this share of a time limit, may well not end. */
  shortPath: { iterations: 60, share: 0.25 },
  /** A lower level that needs more iterations from one start is better tried from another. */
  responseIterations: 300,
  /** Further starts get this share of a time limit. The rest is for the players' check, or to join the best blocks. */
  shareForStarts: 0.7,
  /** Seconds past a limit in which a small model may still get a point at which its followers are optimal. */
  grace: 0.25,
} as const;
