const MiB = 2 ** 20;

/** Every bound on input. docs/reliability.md lists them; past one, ziq refuses with code "limit". */
export const LIMITS = {
  /** Levels of nesting in ZON, JSON, Zig source and Zig types. */
  nesting: 1000,
  /** Levels of nesting in a ZiQL query or a regular expression, and links in one path. */
  queryNesting: 100,
  /** The named lists of members that one statement uses, written out. */
  memberListCharacters: 1_000_000,
  /** Bits in the result of arithmetic on wide ints: twice those of Zig's widest. */
  wideIntBits: 2 ** 17,
  /** Operators and calls, one inside another, in a ZiQL expression. `a + b + c` has two. */
  expressionDepth: 500,
  /** Characters of a regular expression or a LIKE pattern. */
  patternCharacters: 10_000,
  /** Steps of a regular expression, with its counted repeats written out. */
  patternSteps: 20_000,
  /** Bytes of one text that is parsed whole: ZON, Zig source, a script or a schema. */
  sourceBytes: 256 * MiB,
  /** Digits of one number literal. */
  numberDigits: 100_000,
  /** Findings reported for one file. */
  diagnostics: 1000,
  /** Bytes of one row or record in a file, and of one stored text. */
  recordBytes: 64 * MiB,
  /** Items in one record that take no bytes, so that the file's size cannot bound them. */
  emptyItems: 1_000_000,
  /** Columns of a file, and members of a struct. */
  columns: 16_384,
  /** Rows ever added to one struct between vacuums. */
  rows: 2 ** 31 - 2 ** 16,
  /** Bytes of one cell, and of what one ADD, or one UPDATE in one segment, writes to a member. */
  chunkBytes: 900 * MiB,
  /** Nested entities under one row of a result. */
  nestedEntities: 5_000_000,
  /** Values in a result that the library returns as one array. Streamed results have no bound. */
  resultCells: 50_000_000,
  /** How many times larger than itself compressed input may grow, once past `freeExpansionBytes`. */
  expansionRatio: 500,
  /** Bytes that compressed input may always expand to. */
  freeExpansionBytes: 64 * MiB,
  /** Nested entities in a result that waits in memory for its transaction to end. */
  heldEntities: 10_000_000,
  /** Cells, nulls included, of the rows in about a megabyte of an imported file. */
  pieceCells: 2 ** 24,
  /** Values of one Parquet or Arrow column that are decoded together. */
  decodedValues: 2 ** 28,
  /** Bytes of a Zig package's archive, which is held in memory. */
  archiveBytes: 1024 * MiB,
  /** Bytes of all the files in a Zig package's archive or commit. */
  packageBytes: 4096 * MiB,
  /** Entries in a Zig package's archive or commit. */
  packageEntries: 500_000,
  /** How many times larger than its source formatted ZON may be, once past `freeExpansionBytes`. */
  formatGrowth: 16,
} as const;
