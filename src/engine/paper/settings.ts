export const ACTIVE_SET = {
  /** D for rows that are dependent: far above rounding in AᵀA for scaled rows, and far below any tolerance. */
  regularisation: 1e-12,
} as const;
