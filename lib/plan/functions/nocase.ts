import { folded } from "../../columns/text_rules.ts";
import type { FunctionDefinition } from "./definition.ts";

/** The binder puts it wherever `@nocase` text is compared. The call's type says which texts are. */
export const FOLD: FunctionDefinition = {
  name: "FOLD",
  usage: "FOLD(e)",
  help: "The value with its text in one letter case",
  signatures: [],
  seesNulls: true,
  kernel: ([value], { type }) => folded(type, value!),
};
