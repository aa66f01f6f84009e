import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./layers.test.ts");
