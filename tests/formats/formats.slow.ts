import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./parquet.test.ts");
await import("./arrow.test.ts");
await import("./sqlite.test.ts");
