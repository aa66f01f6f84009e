// Half-typed ZON with its broken entries blanked out, so that the rest can be held to its type.
import { Token, type Tokens } from "../../zig/tokenizer.ts";
import type { Examination } from "../check.ts";
import type { Finding } from "../syntax/findings.ts";
import { FIELD_PREFIX } from "../syntax/tree.ts";
import { startsField, tokenFrom } from "./position.ts";

const [SPACE, ZERO] = [32, 48];

/** The tokens of one entry, up to its comma, the next field or the closing brace. */
interface Entry {
  readonly from: number;
  to: number;
  isBroken: boolean;
}

interface Container {
  readonly open: number;
  /** The first token of the entry that it is the value of. */
  readonly head: number;
  readonly entries: Entry[];
}

type Range = readonly [start: number, end: number];

/** Undefined if the braces do not match, since then no entry is sure of its container. */
function containersOf(tokens: Tokens, slips: readonly Finding[]): Container[] | undefined {
  // What is missing at the end of a line is reported just after the token before it.
  const blamed = new Set(
    slips.map(({ start, end }) => tokenFrom(tokens, start === end ? start - 1 : start)),
  );
  const [open, closed]: [Container[], Container[]] = [[], []];
  for (let at = 0; at < tokens.count; at++) {
    const [kind, entries] = [tokens.kind(at), open.at(-1)?.entries];
    let entry = entries?.at(-1);
    if (entry !== undefined && at > entry.from && startsField(tokens, at)) {
      // The parser stumbles over this name, but the slip is in what comes before it.
      [entry.to, entry.isBroken] = [at, true];
      for (let part = 0; part < FIELD_PREFIX; part++) blamed.delete(at + part);
      entries!.push(entry = { from: at, to: at, isBroken: false });
    } else if (
      entry !== undefined && startsField(tokens, at) && !startsField(tokens, entries![0]!.from)
    ) {
      // A first entry with no "=" yet makes the parser blame the fields after it.
      entries![0]!.isBroken = true;
      blamed.delete(at);
    }
    if (kind === Token.Invalid && /[{}]/.test(tokens.text(at))) return undefined;
    if (entry !== undefined) [entry.to, entry.isBroken] = [at, entry.isBroken || blamed.has(at)];
    const next = { from: at + 1, to: at + 1, isBroken: false };
    if (kind === Token.OpenBrace) open.push({ open: at, head: entry?.from ?? 0, entries: [next] });
    else if (kind === Token.Comma) entries?.push(next);
    else if (kind === Token.CloseBrace) {
      if (entry === undefined) return undefined;
      closed.push(open.pop()!);
    }
  }
  return open.length === 0 ? closed : undefined;
}

/** The source with every offset kept, and where a finding may be due to the blanks alone. */
function mended(
  tokens: Tokens,
  containers: readonly Container[],
): { source: Uint8Array; doubtful: Range[] } {
  const { starts, ends } = tokens;
  const [source, doubtful] = [Uint8Array.from(tokens.source), [] as Range[]];
  for (const { open, head, entries } of containers) {
    if (!entries.some(({ isBroken }) => isBroken)) continue;
    doubtful.push([starts[head]!, ends[open]!]);
    const hasNames = entries.some(({ from }) => startsField(tokens, from));
    for (const { from, to, isBroken } of entries) {
      if (hasNames ? !isBroken && startsField(tokens, from) : !isBroken) continue;
      // An item leaves a stand-in, so that those after it keep their numbers.
      const standsIn = !hasNames && from < to;
      const end = tokens.kind(to) === Token.Comma && !standsIn ? ends[to]! : starts[to]!;
      source.fill(SPACE, starts[from], end);
      if (standsIn) source[starts[from]!] = ZERO;
      doubtful.push([starts[from]!, end]);
    }
    // A missing comma makes two items one, so neither their count nor their places can be trusted.
    if (!hasNames && entries.some((entry) => mayBeSeveral(tokens, entry))) {
      doubtful.push([ends[open]!, starts[entries.at(-1)!.to]!]);
    }
  }
  return { source, doubtful };
}

/** An unclosed string takes the rest of its line. */
function mayBeSeveral(tokens: Tokens, { from, to, isBroken }: Entry): boolean {
  return isBroken && (to - from !== 1 || tokens.kind(from) === Token.Invalid);
}

/**
 * What `examine` finds in the entries that the slips of a text leave whole. Only fixes that replace
 * text are kept, since the others need a tree.
 */
export function findingsBesideSlips(
  { tree: { tokens }, findings }: Examination,
  examine: (source: Uint8Array) => Examination,
): Finding[] {
  const containers = containersOf(tokens, findings.found);
  if (containers === undefined) return [];
  const { source, doubtful } = mended(tokens, containers);
  const rest = examine(source);
  if (!rest.isParsed) return [];
  return rest.findings.found
    .filter(({ start }) => !doubtful.some(([from, to]) => from <= start && start < to))
    .map((finding) =>
      finding.fix && "text" in finding.fix.change ? finding : { ...finding, fix: undefined }
    );
}
