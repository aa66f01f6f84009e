import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./lazy.test.ts");
