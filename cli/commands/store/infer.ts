import { hex } from "../../../lib/codecs/s2s/hash.ts";
import { openStore } from "../../../lib/datastor/inspect/open.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted } from "../../../lib/text/printable.ts";
import type { ZigType } from "../../../lib/zig/types/model.ts";
import { spellInFull } from "../../../lib/zig/types/spell.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { print } from "../../output/terminal.ts";
import { reportDamage, watched } from "./rows.ts";

function summary({ layout: { kind, key } }: Store, records: number): string {
  const what = {
    table: "a table of",
    tree: "a tree of",
    events: "a timeline of",
    value: "a plain stream of",
  }[kind];
  const noun = { table: "row", tree: "node", events: "event", value: "value" }[kind];
  return `${what} ${counted(records, noun)}${key === undefined ? "" : ` with ${key.name} keys`}`;
}

function hasNestedStruct(type: ZigType): boolean {
  return type.kind === "struct" &&
    type.fields.some((field) =>
      field.type.kind === "struct" || ("child" in field.type && field.type.child.kind === "struct")
    );
}

export async function infer(invocation: Invocation): Promise<void> {
  using progress = new Progress("recovering the type");
  using store = await openStore(invocation.operand(0), {
    bytesOnly: true,
    onProgress: () => progress.update(),
  });
  const { layout, typing, framing, bytes: { name: path } } = store;
  const scan = store.scan();
  for (const _ of watched(scan));
  if (typing.origin !== "inferred") {
    reportDamage(scan);
    if (framing.hash === undefined) {
      throw new ZiqError(
        "invalid",
        "an empty store has no type hash, so its type cannot be known",
        { path },
      );
    }
    throw new ZiqError("not-found", `no type was found for the hash ${hex(framing.hash)}`, {
      path,
      hint:
        `it looks like ${summary(store, scan.count)}, which "ziq store dump" shows undecoded\n` +
        "the names in enums, unions and error sets are hashed but not stored, so those cannot be recovered",
    });
  }
  const odds = `10^${Math.floor(-Math.log10(typing.doubt!))}`;
  const lines = [
    `// Recovered from ${summary(store, scan.count)}${
      layout.form === "bare" && layout.key ? ", in the 2023 layout" : ""
    }.`,
    `// The hash ${
      hex(framing.hash!)
    } confirms it: the chance of a false match is below 1 in ${odds}.`,
    "// Field names are not stored.",
    ...hasNestedStruct(layout.value!)
      ? ["// Nor is the end of a nested struct, so one may end sooner or later than is shown."]
      : [],
    `pub const Record = ${spellInFull(layout.value!)};`,
  ];
  print(lines.map((line) => `${line}\n`).join(""));
  reportDamage(scan);
}
