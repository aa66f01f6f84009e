import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./sweep.test.ts");
