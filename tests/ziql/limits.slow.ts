import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./limits.test.ts");
