import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { openBytes } from "../../../lib/datastor/format/bytes.ts";
import { readFraming } from "../../../lib/datastor/format/framing.ts";
import { KeyCodec, STANDARD_KEYS } from "../../../lib/datastor/format/keys.ts";
import type { Layout, StoreKind } from "../../../lib/datastor/format/layout.ts";
import { manifestEntry } from "../../../lib/datastor/inspect/manifest.ts";
import { valueTypes } from "../../../lib/datastor/inspect/match.ts";
import {
  declarationsFor,
  isLocalFile,
  type OpenOptions,
  typesNamed,
} from "../../../lib/datastor/inspect/open.ts";
import { isUrl, urlName } from "../../../lib/datastor/format/remote.ts";
import { packRows, type PackTarget } from "../../../lib/datastor/rewrite/pack.ts";
import { overwriteStore } from "../../../lib/datastor/rewrite/overwrite.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isTerminal, print, report, STDOUT, tell } from "../../output/terminal.ts";
import { packInput } from "./pack_input.ts";
import { openTelling, typeOptions } from "./rows.ts";

/** The rows are held in memory whole. */
const MOST_INPUT_BYTES = 2 ** 30;

async function layoutLike(path: string, options: OpenOptions): Promise<{ layout: Layout }> {
  using store = await openTelling(path, options);
  if (store.typing.origin !== "undecoded") return { layout: store.layout };
  throw new ZiqError("invalid", "the type of this store is not known", {
    path: store.bytes.name,
    hint: "name its source with --types",
  });
}

function oldHashOf(path: string): Uint8Array | undefined {
  if (!isFile(path)) return undefined;
  using bytes = openBytes(path);
  return bytes.size < 24 ? undefined : readFraming(bytes).hash;
}

function targetOf(path: string, invocation: Invocation, options: OpenOptions): PackTarget {
  const listing = isLocalFile(path) ? manifestEntry(path) : undefined;
  const declarations = options.declarations ?? declarationsFor(path, options);
  const name = options.type ?? (options.declarations === undefined ? listing?.type : undefined);
  const keyName = invocation.text("key") ?? listing?.key;
  return {
    path: isUrl(path) ? urlName(path) : path,
    declarations,
    types: name === undefined ? valueTypes(declarations) : typesNamed(declarations, name),
    kind: invocation.text("kind") as StoreKind | undefined ?? listing?.kind,
    key: keyName === undefined ? undefined : STANDARD_KEYS.find((key) => key.name === keyName) ??
      new KeyCodec(declarations.find(keyName)),
    oldHash: oldHashOf(path),
  };
}

export async function pack(invocation: Invocation): Promise<void> {
  const [path, input = STDIN] = invocation.operands as [string, string?];
  if (path === STDIN && isTerminal(STDOUT)) {
    throw new UsageError("a store is binary, and the output is a terminal");
  }
  const options = typeOptions(invocation);
  const bytes = readBytes(input, MOST_INPUT_BYTES);
  const rows = await packInput(bytes, displayName(input), invocation.text("format"));
  const like = invocation.text("like");
  const target = like === undefined
    ? targetOf(path, invocation, options)
    : await layoutLike(like, options);
  const isSourceless = "types" in target && target.types.length === 0 &&
    target.oldHash !== undefined;
  const packed = packRows(rows, isSourceless ? await layoutLike(path, options) : target);
  if (path === STDIN) return packed.content.forEach((chunk) => print(chunk));
  (await overwriteStore(path, packed)).forEach(report);
  tell(`${printable(isUrl(path) ? urlName(path) : path)}: ${counted(packed.records, "record")}`);
}
