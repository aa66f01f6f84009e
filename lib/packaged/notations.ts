import type { Notations } from "../zon/convert/convert.ts";

export const NOTATIONS: Notations = {
  yaml: async () => (await import("./yaml/notation.ts")).YAML_NOTATION,
  toml: async () => (await import("./toml/notation.ts")).TOML_NOTATION,
};
