import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./fuzz.test.ts");
