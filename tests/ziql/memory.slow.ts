import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./memory.test.ts");
