import { keyText } from "../../../lib/datastor/format/keys.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import { deleteRow, editStore, setInRow } from "../../../lib/datastor/rewrite/edit_row.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { parsePath } from "../../../lib/zon/path.ts";
import { parseTree } from "../../../lib/zon/syntax/parser.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { tell } from "../../output/terminal.ts";
import { fileOnly, openForKeys } from "./rewrite.ts";
import { keyIn, openTelling, typeOptions } from "./rows.ts";

function tellOf({ bytes }: Store, outcome: string): void {
  tell(`${printable(bytes.name)}: ${outcome}`);
}

export async function set(invocation: Invocation): Promise<void> {
  const [file, key, path, zon] = invocation.operands as [string, string, string, string];
  const [steps, value] = [parsePath(path), parseTree(zon, { path: "VALUE" })];
  using store = await openTelling(fileOnly(file), typeOptions(invocation));
  store.expect("table", "tree");
  const id = keyIn(store, key, "KEY");
  const isChanged = await editStore(store, (now) => setInRow(now, id, steps, value));
  tellOf(store, `row ${keyText(id)} ${isChanged ? "changed" : "left as it was"}`);
}

export async function del(invocation: Invocation): Promise<void> {
  using store = await openForKeys(fileOnly(invocation.operand(0)), typeOptions(invocation));
  store.expect("table", "tree");
  const id = keyIn(store, invocation.operand(1), "KEY");
  const count = await editStore(store, (now) => deleteRow(now, id, invocation.has("recursive")));
  tellOf(store, `${counted(count, "row")} deleted`);
}
