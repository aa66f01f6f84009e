// What each piece of ZiQL is, for colouring it as it is typed.
import type { Schema } from "../../columns/schema.ts";
import { CALLED } from "../../plan/functions/mod.ts";
import { spellName } from "../../plan/spelling.ts";
import { isAmong, KEYWORDS } from "../syntax/keywords.ts";
import { type Piece, piecesOf } from "./pieces.ts";

export type Role = "comment" | "text" | "value" | "struct" | "keyword" | "function";

/** Every word that ZiQL knows, in upper case. */
export const WORD_ROLES: ReadonlyMap<string, Role> = new Map([
  ...Object.values(KEYWORDS).flat().map((word) => [word, "keyword"] as const),
  ...Array.from(CALLED.keys(), (name) => [name, "function"] as const),
  ...KEYWORDS.values.map((word) => [word, "value"] as const),
]);

/** Each piece with its role. Members and symbols have none. */
export function colouredPieces(text: string, { structs }: Schema): (Piece & { role?: Role })[] {
  const names = new Set(structs.map(({ name }) => spellName(name)));
  const members = new Set(structs.flatMap(({ members }) => members.map(({ name }) => name)));
  function roleOf({ kind, text }: Piece, next?: Piece): Role | undefined {
    if (kind !== "word") return kind === "symbol" ? undefined : kind;
    if (names.has(text)) return "struct";
    const role = WORD_ROLES.get(text.toUpperCase());
    // So many functions have everyday names that `month` is taken for one only if it is called.
    if (role === "function") {
      if (next?.text === "(" || text === "COUNT") return role;
      return isAmong(KEYWORDS.conflicts, text) ? "keyword" : undefined;
    }
    return members.has(text) ? undefined : role;
  }
  return piecesOf(text).map((piece, i, pieces) => ({
    ...piece,
    role: roleOf(piece, pieces[i + 1]),
  }));
}
