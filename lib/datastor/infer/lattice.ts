// Every way in which the sample's bytes could be fields, as a graph. A node is a position in each
// record, an edge is a field that fits all of them there, and a path from the first node to the
// last is a type that reads the whole sample.
import { spell } from "../../zig/types/spell.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { STANDARD_KEYS } from "../format/keys.ts";
import { headOf, type StoreKind } from "../format/layout.ts";
import { boolBits, type Sample } from "./likelihood.ts";
import { type Column, fingerprint, Judge, SHAPES } from "./shapes.ts";
import { Terrain } from "./terrain.ts";

/** A type in reading order. "end" closes an optional struct, and is the only word not hashed. */
export type Word = ZigType | "struct" | "optional" | "end";

export interface Edge {
  readonly words: readonly Word[];
  readonly to: LatticeNode;
  /** How much likelier than chance it makes the bytes, as a power of two. */
  readonly gain: number;
}

/** Words that take no bytes, and so may come any number of times at a node. */
export interface Loop {
  readonly words: readonly Word[];
  readonly share: number;
}

export interface Outlook {
  /** The sample counts for at most this many records. */
  readonly trust: number;
  /** Nodes kept for each byte of progress. */
  readonly beam: number;
  /** The share of records in which a field may end inside what looks like a string. */
  readonly falseText: number;
}

export interface LatticeNode {
  readonly positions: readonly number[];
  /** For each optional struct that is open, the records in which it is present. */
  readonly open: readonly (readonly number[])[];
  readonly progress: number;
  /** The bits that the bytes before it take with no type at all. */
  readonly baseline: number;
  /** Bits for how unlike the records' remaining lengths are. The right reading ends with none. */
  readonly scatter: number;
  readonly edges: Edge[];
  loops: readonly Loop[];
  /** The gain of all paths to here together. */
  gain: number;
  /** The fewest optional structs on any path to here. */
  detours: number;
}

const OPTIONAL_SHARE = 0.13;
const OPTIONAL_STRUCT_SHARE = 0.012;
const END_SHARE = 0.3;
const MOST_OPEN = 3;
const STRUCT_LOOPS: readonly Loop[] = [{ words: ["struct"], share: 0.09 }];
const LAST_LOOPS: readonly Loop[] = [{ words: ["struct"], share: 0.002 }];
/** Inside a struct that is null in every record, any fields at all may be. */
const UNSEEN_LOOPS: readonly Loop[] = [
  { words: ["struct"], share: 0.04 },
  ...SHAPES.flatMap((shape) => shape.choices).filter(({ share }) => share > 0.01).flatMap((
    { type, share },
  ) => [
    { words: [type], share: share * 0.58 },
    { words: ["optional", type] as const, share: share * 0.07 },
  ]),
];

/** Bounds on the work: nodes expanded, and columns weighed. */
const MOST_NODES = 5000;
const MOST_COLUMNS = 60_000;
const NARROWEST_BEAM = 3;
const HOPELESS_BITS = 1000;
const ONE_WORD = new Map<ZigType, readonly Word[][]>();

/** The words of a field, plain and optional. They are shared, so that each is hashed once. */
function wordsOf(type: ZigType, isOptional: boolean): readonly Word[] {
  if (!ONE_WORD.has(type)) ONE_WORD.set(type, [[type], ["optional", type]]);
  return ONE_WORD.get(type)![Number(isOptional)]!;
}

export function addGains(a: number, b: number): number {
  const most = Math.max(a, b);
  return most === -Infinity ? most : most + Math.log2(1 + 2 ** (Math.min(a, b) - most));
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function link(
  from: LatticeNode,
  words: readonly Word[],
  to: LatticeNode | undefined,
  bits: number,
): void {
  if (to === undefined || bits === Infinity) return;
  const gain = to.baseline - from.baseline - bits;
  from.edges.push({ words, to, gain });
  to.gain = addGains(to.gain, from.gain + gain);
  to.detours = Math.min(to.detours, from.detours + Number(to.open.length > from.open.length));
}

/** How a record may begin, and how common that is. */
function openings(isCounted: boolean): Loop[] {
  const kinds: StoreKind[] = isCounted ? ["table", "tree"] : ["events"];
  const heads = kinds.flatMap((kind) =>
    STANDARD_KEYS.map((key) => headOf(kind, key).map(({ type }) => type))
  );
  return [
    ...heads.flatMap((head): Loop[] => [
      { words: ["struct", ...head, "struct"], share: 1 },
      { words: ["struct", ...head], share: 0.1 },
    ]),
    { words: ["struct"], share: isCounted ? 0.02 : 0.5 },
    ...isCounted ? [] : [{ words: [], share: 0.05 }],
  ];
}

export class Lattice {
  /** The nodes that were expanded, each before all that it leads to. */
  readonly nodes: LatticeNode[] = [];
  /** Where every record has been read to its end; undefined if no type gets there. */
  readonly last: LatticeNode | undefined;
  readonly #judge: Judge;
  readonly #terrain: Terrain;
  readonly #falseText: number;
  readonly #limits: readonly number[];
  readonly #everyRow: readonly number[];
  readonly #known = new Map<number, LatticeNode>();
  #bestGain = 0;
  /** By mean progress in whole bytes. */
  readonly #stages = new Map<number, { waiting: LatticeNode[]; all: LatticeNode[] }>();

  constructor(
    records: readonly Uint8Array[],
    { trust, beam, falseText }: Outlook,
    isCounted: boolean,
  ) {
    const weight = Math.min(1, trust / records.length);
    const bytes = new Uint8Array(sum(records.map((record) => record.length)));
    const starts: number[] = [];
    let end = 0;
    this.#limits = records.map((record) => {
      bytes.set(record, end);
      starts.push(end);
      return end += record.length;
    });
    this.#everyRow = records.map((_, row) => row);
    const sample: Sample = { bytes, view: new DataView(bytes.buffer), weight };
    this.#falseText = falseText;
    this.#judge = new Judge(sample);
    this.#terrain = new Terrain(this.#judge, this.#limits);
    const baseline = this.#terrain.bitsBefore(starts) * weight;
    const first: LatticeNode = {
      positions: starts,
      open: [],
      progress: sum(starts),
      baseline,
      scatter: 0,
      edges: [],
      loops: [],
      gain: 0,
      detours: 0,
    };
    this.nodes.push(first);
    for (const opening of openings(isCounted)) this.#addOpening(first, opening);
    this.#expandAll(beam, bytes.length / records.length);
    const last = this.#known.get(fingerprint(this.#limits));
    if (last === undefined) return;
    last.loops = LAST_LOOPS;
    this.nodes = [...this.nodes.filter((node) => node !== last), last];
    this.last = last;
  }

  #expandAll(widest: number, length: number): void {
    const hasWorkLeft = (): boolean =>
      this.nodes.length < MOST_NODES && this.#judge.work < MOST_COLUMNS;
    while (this.#stages.size > 0 && hasWorkLeft()) {
      const stage = Math.min(...this.#stages.keys());
      const { waiting, all } = this.#stages.get(stage)!;
      // The beam narrows rather than run out of work before the end.
      const spent = Math.max(this.nodes.length / MOST_NODES, this.#judge.work / MOST_COLUMNS);
      const pace = Math.min(
        1,
        (1 - spent) ** 2 * MOST_NODES / widest / Math.min(length - stage + 1, 100),
      );
      const beam = Math.max(NARROWEST_BEAM, widest * pace);
      // Readings that crawl through a long blob give way to one that has stepped over it.
      const floor = spent < 0.15 ? -Infinity : this.#bestGain - HOPELESS_BITS;
      while (waiting.length > 0) {
        waiting.sort((a, b) => b.progress - a.progress || a.open.length - b.open.length);
        const node = waiting.pop()!;
        // Every bool could open an optional struct, which must not crowd out plainer readings.
        const isRival = (other: LatticeNode): boolean =>
          other.gain - other.scatter > node.gain - node.scatter &&
          (other.detours === 0) === (node.detours === 0) &&
          other.open.length <= node.open.length;
        if (node.gain < floor || all.filter(isRival).length >= beam) continue;
        this.nodes.push(node);
        this.#expand(node);
        for (const { to } of node.edges) this.#bestGain = Math.max(this.#bestGain, to.gain);
      }
      this.#stages.delete(stage);
    }
  }

  /** The node for some positions, unless no field could end there. */
  #nodeAt(positions: readonly number[], open: LatticeNode["open"]): LatticeNode | undefined {
    const key = open.reduce(
      (key, rows, level) => key + (fingerprint(rows) + 1) * (level + Math.PI),
      fingerprint(positions),
    );
    let node = this.#known.get(key);
    if (node !== undefined || this.#terrain.splitsText(positions, this.#falseText)) return node;
    const baseline = this.#terrain.bitsBefore(positions) * this.#judge.sample.weight;
    node = {
      positions,
      open,
      progress: sum(positions),
      baseline,
      scatter: this.#terrain.scatter(positions) * this.#judge.sample.weight,
      edges: [],
      loops: STRUCT_LOOPS,
      gain: -Infinity,
      detours: Infinity,
    };
    this.#known.set(key, node);
    const stage = Math.floor((node.progress - this.nodes[0]!.progress) / positions.length);
    if (!this.#stages.has(stage)) this.#stages.set(stage, { waiting: [], all: [] });
    for (const list of Object.values(this.#stages.get(stage)!)) list.push(node);
    return node;
  }

  #column(positions: readonly number[], rows: readonly number[]): Column {
    return {
      starts: rows.map((row) => positions[row]!),
      limits: rows.map((row) => this.#limits[row]!),
    };
  }

  #addOpening(first: LatticeNode, { words, share }: Loop): void {
    let { positions } = first;
    let bits = -Math.log2(share);
    for (const word of words) {
      if (typeof word === "string") continue;
      const isIt = ({ type }: { type: ZigType }): boolean =>
        spell(type) === spell(word).replace("size", "64");
      const shape = SHAPES.find(({ choices }) => choices.some(isIt))!;
      const reading = shape.read(this.#column(positions, this.#everyRow), this.#judge);
      if (reading === undefined) return;
      positions = reading.ends;
      bits += reading.bits()[shape.choices.findIndex(isIt)]!;
    }
    link(first, words, this.#nodeAt(positions, []), bits);
  }

  #expand(node: LatticeNode): void {
    const { positions, open } = node;
    const rows = open.at(-1) ?? this.#everyRow;
    if (open.length > 0) {
      link(
        node,
        ["end"],
        this.#nodeAt(positions, open.slice(0, -1)),
        rows.length === 0 ? 0 : -Math.log2(END_SHARE),
      );
    }
    if (rows.length === 0) return void (node.loops = UNSEEN_LOOPS);
    const staying = open.length > 0 ? -Math.log2(1 - END_SHARE) : 0;
    this.#addFields(node, positions, rows, false, staying);

    const { sample } = this.#judge;
    const { starts, limits } = this.#column(positions, rows);
    const flagBits = starts.some((start, i) => start >= limits[i]!)
      ? Infinity
      : staying + boolBits(sample, starts);
    if (flagBits === Infinity) return;
    const present = rows.filter((row) => sample.bytes[positions[row]!] === 1);
    const after = moved(positions, rows, starts.map((start) => start + 1));
    this.#addFields(node, after, present, true, flagBits - Math.log2(OPTIONAL_SHARE));
    if (open.length < MOST_OPEN) {
      link(
        node,
        ["optional", "struct"],
        this.#nodeAt(after, [...open, present]),
        flagBits - Math.log2(OPTIONAL_STRUCT_SHARE),
      );
    }
  }

  #addFields(
    node: LatticeNode,
    positions: readonly number[],
    rows: readonly number[],
    isOptional: boolean,
    bits: number,
  ): void {
    const column = this.#column(positions, rows);
    for (const shape of SHAPES) {
      const reading = rows.length === 0
        ? { ends: [], bits: () => [] }
        : shape.read(column, this.#judge);
      const to = reading && this.#nodeAt(moved(positions, rows, reading.ends), node.open);
      if (reading === undefined || to === undefined) continue;
      const own: readonly number[] = reading.bits();
      shape.choices.forEach(({ type, share }, i) =>
        link(node, wordsOf(type, isOptional), to, bits - Math.log2(share) + (own[i] ?? 0))
      );
    }
  }
}

function moved(
  positions: readonly number[],
  rows: readonly number[],
  to: readonly number[],
): readonly number[] {
  if (rows.length === positions.length) return to;
  const result = [...positions];
  rows.forEach((row, i) => result[row] = to[i]!);
  return result;
}
