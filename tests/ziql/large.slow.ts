import { useFullSizes } from "../support/sizes.ts";

useFullSizes();
await import("./large.test.ts");
