// Importing a `node:` module runs every lazy getter that it has, and so loads streams and much else.
// That costs Bun milliseconds at each start; taking the module this way does not.

export const fs: typeof import("node:fs") = process.getBuiltinModule("node:fs");
