import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./sources.test.ts");
