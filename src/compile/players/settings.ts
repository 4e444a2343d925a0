/** The tuned constants of the players' conditions, and of reading an equilibrium as one problem. */
export const PLAYERS = {
  /** A sum at least this long is split into a player's own terms and the rest, so n players cost O(n). */
  longSum: 32,
  /** A longer product of positive factors stays whole, or one of n factors would take n² steps. */
  mostFactors: 8,
  /** Stands for zero under a logarithm. Its reciprocal can be squared without overflow. */
  leastShare: 1e-150,
  /** Multiplying out may visit each node about this often. More means shared sums, whose matrix is dense. */
  visits: 8,
  /** Definitions are seldom nested deeper. A longer chain is a recursion, whose substitution would be dense. */
  maxDepth: 4,
} as const;
