// A lattice as two walks, one from each end, in which every step has the cost of its chance.
import { hashText } from "../../codecs/s2s/hash.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { addGains, type Lattice, type LatticeNode, type Word } from "./lattice.ts";

/** Costs are whole numbers, this many to a bit. */
export const UNITS_PER_BIT = 16;
/** No search can afford a step this unlikely. */
const DEAREST_BITS = 40;

export interface Step {
  readonly to: number;
  readonly cost: number;
  readonly words: readonly Word[];
  readonly text: Uint8Array;
}

/** For each node, in the lattice's order, the steps that lead on from it. */
export type Chain = readonly (readonly Step[])[];

const texts = new WeakMap<readonly Word[], Uint8Array>();

function textOf(words: readonly Word[]): Uint8Array {
  if (!texts.has(words)) {
    const out = new ByteBuffer(32);
    for (const word of words) {
      if (typeof word !== "string") out.append(hashText(word));
      else if (word !== "end") out.text(word);
    }
    texts.set(words, out.view());
  }
  return texts.get(words)!;
}

function addStep(steps: Step[], to: number, words: readonly Word[], bits: number): void {
  if (bits > DEAREST_BITS) return;
  steps.push({
    to,
    cost: Math.max(0, Math.round(bits * UNITS_PER_BIT)),
    words,
    text: textOf(words),
  });
}

/** The chains of a lattice that has a last node. Nodes on no likely path are left out. */
export function chainsOf({ nodes, last }: Lattice): [forward: Chain, backward: Chain] {
  const onward = new Map<LatticeNode, number>([[last!, 0]]);
  for (const node of nodes.toReversed()) {
    if (node === last) continue;
    onward.set(
      node,
      node.edges.reduce(
        (all, { to, gain }) => addGains(all, gain + (onward.get(to) ?? -Infinity)),
        -Infinity,
      ),
    );
  }
  const kept = nodes.filter((node) => last!.gain - node.gain - onward.get(node)! < DEAREST_BITS);
  const numbers = new Map(kept.map((node, number) => [node, number]));
  const leaving = kept.map(({ loops }) =>
    -Math.log2(loops.reduce((rest, { share }) => rest - share, 1))
  );
  const forward = kept.map((): Step[] => []);
  const backward = kept.map((): Step[] => []);
  for (const [from, node] of kept.entries()) {
    for (const { words, share } of node.loops) {
      for (const chain of [forward, backward]) {
        addStep(chain[from]!, from, words, -Math.log2(share));
      }
    }
    for (const edge of node.edges) {
      const to = numbers.get(edge.to);
      if (to === undefined || to <= from) continue;
      addStep(
        forward[from]!,
        to,
        edge.words,
        leaving[from]! + onward.get(node)! - edge.gain - onward.get(edge.to)!,
      );
      addStep(backward[to]!, from, edge.words, leaving[to]! + edge.to.gain - edge.gain - node.gain);
    }
  }
  return [forward, backward];
}
