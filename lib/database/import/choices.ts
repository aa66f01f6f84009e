import type { PlainType } from "../../codecs/read/typing/mapping.ts";
import { SCALAR_KINDS } from "../../columns/types.ts";
import type { Choices } from "../../sources/plain/targets.ts";
import { BadRequest } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import type { Folder } from "./folder.ts";

/** The choices that concern one struct. In a folder, each is written `Struct.name=...`. */
export function choicesFor(struct: string, all: Choices): Choices {
  const own = <T>(entries: Iterable<[string, T]>): Map<string, T> =>
    new Map(
      [...entries].filter(([name]) => name.startsWith(`${struct}.`))
        .map(([name, value]) => [name.slice(struct.length + 1), value]),
    );
  const skips = [...own(all.skips.map((name) => [name, true])).keys()];
  return { ...all, renames: own(all.renames), types: own(all.types), links: own(all.links), skips };
}

export function checkQualified({ renames, types, links, skips }: Choices, { paths }: Folder): void {
  const structs = [...paths.keys()];
  const stray = [...renames.keys(), ...types.keys(), ...links.keys(), ...skips]
    .find((name) => !structs.some((struct) => name.startsWith(`${struct}.`)));
  if (stray === undefined) return;
  const hint = `with a directory, put the struct first, as in ${structs[0]}.${stray}`;
  throw new BadRequest("invalid", `${quoted(stray)} does not say which file it is about`, {
    hint,
  });
}

/** The type that a user gives a column. */
export function typeNamed(name: string): PlainType {
  const bare = name.replace(/^\[\]/, "").replace(/^string$/, "str");
  const kind = SCALAR_KINDS.find((kind) => kind === bare);
  if (kind !== undefined) {
    return name.startsWith("[]") ? { kind: "array", element: { kind } } : { kind };
  }
  const hint = `the types are ${SCALAR_KINDS.join(", ")}, and each with [] before it`;
  throw new BadRequest("invalid", `there is no type ${quoted(name)}`, { hint });
}
