import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./model.test.ts");
