// Opens any store and finds its type: by flags, by datastor.zon, by the project around it, or from
// its bytes alone.
import { hex } from "../../codecs/s2s/hash.ts";
import { measure } from "../../codecs/s2s/measure.ts";
import { STDIN } from "../../files/read.ts";
import { ZiqError } from "../../text/error.ts";
import { Declarations } from "../../zig/types/reader.ts";
import { spell } from "../../zig/types/spell.ts";
import { openBytes, type StoreBytes } from "../format/bytes.ts";
import { COUNT_HASH, type Framing, readFraming, refuseOtherFormats } from "../format/framing.ts";
import { guessHead } from "../infer/head.ts";
import { inferLayout, sampleRecords } from "../infer/mod.ts";
import { SERIAL_KEY } from "../format/keys.ts";
import { bareLayout, undecodedLayout, wrappedLayout } from "../format/layout.ts";
import { manifestEntry } from "./manifest.ts";
import {
  isStorable,
  matchesAmong,
  type Named,
  noMatchError,
  settle,
  skippedNotes,
  tieError,
  valueTypes,
} from "./match.ts";
import type { ZigImportOptions } from "../../zon/project/sources.ts";
import { download, isUrl } from "../format/remote.ts";
import { Store, type Typing } from "../format/store.ts";
import { finishSwap } from "../rewrite/swap.ts";
import { declarationsAround, readDeclarations } from "./zig_files.ts";

export interface OpenOptions extends ZigImportOptions {
  /** Where the type must be. By default: where datastor.zon says, or the project around the file. */
  readonly declarations?: Declarations;
  /** The name of the type, to settle a tie. */
  readonly type?: string;
  /** The flag that a message about a tie points to. */
  readonly typeFlag?: string;
  /** Called now and then while a type is recovered from the bytes. */
  readonly onProgress?: () => void;
  /** Looks at no source at all. */
  readonly bytesOnly?: boolean;
  /** Opens a store whose type is tied or missing from `declarations`, with `typing.problem` set. */
  readonly lenient?: boolean;
}

export function isLocalFile(location: string): boolean {
  return location !== STDIN && !isUrl(location);
}

/** The Zig source for a store that was given none. */
export function declarationsFor(location: string, options?: ZigImportOptions): Declarations {
  if (!isLocalFile(location)) return new Declarations([]);
  const paths = manifestEntry(location)?.types ?? [];
  return paths.length > 0
    ? readDeclarations(paths, options)
    : declarationsAround(location, options);
}

/** The storable types that a name may mean. */
export function typesNamed(declarations: Declarations, name: string): Named[] {
  const named = declarations.named(name);
  const storable = named.filter(({ type }) => isStorable(type));
  if (storable.length === 0) measure(named[0]!.type);
  const exact = storable.filter((found) => found.name === name);
  return exact.length > 0 ? exact : storable;
}

function emptyTyping(
  { name: path }: StoreBytes,
  { count }: Framing,
  named: Named | undefined,
): Typing {
  const kind = count === undefined ? "events" : "table";
  const layout = named === undefined
    ? undecodedLayout(kind, SERIAL_KEY)
    : wrappedLayout(kind, SERIAL_KEY, named.type);
  const mayBeCut = count === undefined && !path.endsWith(".events");
  const message = "the file is empty: it holds no events, or is a table that lost its content";
  const notes = mayBeCut ? [{ severity: "warning", message, path } as const] : [];
  return { layout, origin: "empty", typeName: named?.name, notes };
}

function typingFromBytes(bytes: StoreBytes, framing: Framing, options: OpenOptions): Typing {
  refuseOtherFormats(bytes);
  const records = sampleRecords(bytes, framing);
  const inferred = inferLayout(records, framing, options.onProgress);
  const place = { path: bytes.name, hint: "name its Zig source with --types" };
  if (inferred !== undefined) {
    const { layout, doubt } = inferred;
    const message =
      "the type was recovered from the bytes and confirmed by its hash; field names are not stored";
    const notes = [{ ...place, severity: "note", message } as const];
    return { layout, origin: "inferred", typeName: spell(layout.value!, Infinity), doubt, notes };
  }
  const message = `no type was found for the hash ${
    hex(framing.hash!)
  }, so values are left undecoded`;
  const notes = [{ ...place, severity: "warning", message } as const];
  return { layout: guessHead(records, framing), origin: "undecoded", notes };
}

function wrongTypeError(
  name: string,
  bytes: StoreBytes,
  framing: Framing,
  declarations: Declarations,
): ZiqError {
  const others = matchesAmong(valueTypes(declarations), framing, declarations).map(({ named }) =>
    named.name
  );
  return new ZiqError(
    "invalid",
    `${name} does not match this file's type hash, ${hex(framing.hash!)}`,
    {
      path: bytes.name,
      hint: others.length > 0
        ? `it matches ${others.join(" and ")}`
        : '"ziq store infer" may recover its type',
    },
  );
}

function typingOf(
  location: string,
  bytes: StoreBytes,
  framing: Framing,
  options: OpenOptions,
): Typing {
  const declarations = options.declarations ?? declarationsFor(location, options);
  const chosen = options.type === undefined ? undefined : typesNamed(declarations, options.type);
  if (framing.hash === undefined) return emptyTyping(bytes, framing, chosen?.[0]);
  let matches = matchesAmong(chosen ?? valueTypes(declarations), framing, declarations);
  const listed = isLocalFile(location) ? manifestEntry(location)?.type : undefined;
  const agreed = matches.filter(({ named }) => `.${named.fullName}`.endsWith(`.${listed}`));
  matches = settle(agreed.length > 0 ? agreed : matches, bytes, framing, declarations);
  if (matches.length > 0) {
    const named = matches.map((match) => match.named);
    const reason = `${matches.length} types match the hash ${hex(framing.hash)}`;
    const isStale = listed !== undefined && agreed.length === 0 && chosen === undefined;
    const message = `datastor.zon names the type ${listed}, but the file's hash is that of ${
      named[0]!.name
    }`;
    return {
      layout: matches[0]!.layout,
      origin: "declared",
      typeName: named.map(({ name }) => name).join(" or "),
      notes: isStale ? [{ severity: "warning", message, path: bytes.name }] : [],
      problem: matches.length > 1
        ? tieError(named, reason, { path: bytes.name }, options.typeFlag)
        : undefined,
    };
  }
  if (chosen === undefined && options.declarations === undefined) {
    const typing = typingFromBytes(bytes, framing, options);
    return typing.origin === "inferred"
      ? typing
      : { ...typing, notes: [...typing.notes, ...skippedNotes(declarations)] };
  }
  refuseOtherFormats(bytes);
  const problem = options.type === undefined
    ? noMatchError(bytes, framing, declarations)
    : wrongTypeError(options.type, bytes, framing, declarations);
  return {
    layout: guessHead(sampleRecords(bytes, framing), framing),
    origin: "undecoded",
    notes: [],
    problem,
  };
}

/** A lone `u64` is byte for byte a table with no rows, so only its name can tell them apart. */
function asLoneInteger(
  bytes: StoreBytes,
  framing: Framing,
  name: string | undefined,
): Store | undefined {
  if (
    framing.count === undefined || bytes.size !== framing.start || !/^u(64|size)$/.test(name ?? "")
  ) return;
  const layout = bareLayout(SERIAL_KEY.type, false);
  const typing = { layout, origin: "declared", typeName: name, notes: [] } as const;
  return new Store(bytes, { count: undefined, start: 0, hash: COUNT_HASH }, typing);
}

/** The bytes in a file, at an http(s) URL, or on standard input for "-". */
export async function openLocation(location: string): Promise<StoreBytes> {
  if (isLocalFile(location)) await finishSwap(location);
  return isUrl(location) ? await download(location) : openBytes(location);
}

/** Finds the type of what `openLocation` gave. */
export function storeOf(location: string, bytes: StoreBytes, options: OpenOptions): Store {
  const framing = readFraming(bytes);
  const lone = asLoneInteger(bytes, framing, options.type);
  if (lone !== undefined) return lone;
  const typing = !options.bytesOnly
    ? typingOf(location, bytes, framing, options)
    : framing.hash === undefined
    ? emptyTyping(bytes, framing, undefined)
    : typingFromBytes(bytes, framing, options);
  if (typing.problem !== undefined && !options.lenient) throw typing.problem;
  return new Store(bytes, framing, typing);
}

export async function openStore(location: string, options: OpenOptions = {}): Promise<Store> {
  const bytes = await openLocation(location);
  try {
    return storeOf(location, bytes, options);
  } catch (error) {
    bytes[Symbol.dispose]();
    throw error;
  }
}
