// Lists the hash states of all the cheap paths from one end of a lattice.
import { Fnv } from "../../codecs/s2s/fnv.ts";
import type { Chain, Step } from "./chain.ts";

/** States are handed over in batches, so that their look-ups can wait for memory together. */
const BATCH = 1024;
const DEEPEST = 1024;
const FAR = 2 ** 28;

/** Node, low word and high word for each state. Returning true ends the walk. */
export type Visitor = (states: Int32Array, length: number) => boolean;

export class Side {
  readonly #chain: Chain;
  readonly #isForward: boolean;
  readonly #origin: Fnv;
  /** The nodes in the order that this side meets them. */
  readonly #order: readonly number[];
  /** The cost of the cheapest path to each node. */
  readonly cheapest: Int32Array;
  /** For each node, the cost of getting on to one where the other side may be met. */
  #onward = new Int32Array(0);
  #steps: Step[][] = [];
  /** Steps taken by the latest walk. */
  taken = 0;

  constructor(chain: Chain, isForward: boolean, origin: Fnv) {
    this.#chain = chain;
    this.#isForward = isForward;
    this.#origin = origin;
    this.#order = chain.map((_, i) => isForward ? i : chain.length - 1 - i);
    this.cheapest = new Int32Array(chain.length).fill(FAR);
    this.cheapest[this.#order[0]!] = 0;
    for (const node of this.#order) {
      for (const { to, cost } of chain[node]!) {
        this.cheapest[to] = Math.min(this.cheapest[to]!, this.cheapest[node]! + cost);
      }
    }
  }

  /** Keeps later walks to the paths that can meet `other` within its budget. */
  aimAt(other: Side, budget: number): void {
    const onward = this.#onward = other.cheapest.map((cost) => cost <= budget ? 0 : FAR);
    for (const node of this.#order.toReversed()) {
      for (const { to, cost } of this.#chain[node]!) {
        onward[node] = Math.min(onward[node]!, cost + onward[to]!);
      }
    }
    this.#steps = this.#chain.map((steps) =>
      steps.toSorted((a, b) => a.cost + onward[a.to]! - b.cost - onward[b.to]!)
    );
  }

  /** Visits the end of each path that costs at most `budget`, for up to `most` steps. */
  visit(budget: number, most: number, visitor: Visitor): void {
    this.#walk(budget, most, visitor, -1, 0, 0);
  }

  /** The path that ends at a node in a state, in reading order. */
  find(budget: number, most: number, node: number, low: number, high: number): Step[] | undefined {
    const path = this.#walk(budget, most, () => false, node, low, high);
    return this.#isForward ? path : path?.reverse();
  }

  #walk(
    budget: number,
    most: number,
    visitor: Visitor,
    goal: number,
    goalLow: number,
    goalHigh: number,
  ): Step[] | undefined {
    const [allSteps, onward, isForward] = [this.#steps, this.#onward, this.#isForward];
    const stack = (): Int32Array => new Int32Array(DEEPEST + 1);
    const [nodes, nexts, lefts, lows, highs] = [stack(), stack(), stack(), stack(), stack()];
    const batch = new Int32Array(BATCH * 3);
    const state = new Fnv().set(this.#origin.low, this.#origin.high);
    let [node, left, depth, length, taken] = [this.#order[0]!, budget, -1, 0, 0];
    while (taken++ < most) {
      if (node === goal && state.low === goalLow && state.high === goalHigh) {
        return Array.from({ length: depth + 1 }, (_, i) => allSteps[nodes[i]!]![nexts[i]! - 1]!);
      }
      if (onward[node] === 0) {
        batch[length++] = node;
        batch[length++] = state.low;
        batch[length++] = state.high;
        if (length === batch.length) {
          length = 0;
          if (visitor(batch, batch.length)) break;
        }
      }
      depth++;
      nodes[depth] = node;
      nexts[depth] = 0;
      lefts[depth] = depth === DEEPEST ? -1 : left;
      lows[depth] = state.low;
      highs[depth] = state.high;
      let step: Step | undefined;
      for (; depth >= 0; depth--) {
        const steps = allSteps[nodes[depth]!]!;
        const next = nexts[depth]!++;
        if (next >= steps.length) continue;
        step = steps[next]!;
        if (step.cost + onward[step.to]! <= lefts[depth]!) break;
      }
      if (depth < 0) break;
      node = step!.to;
      left = lefts[depth]! - step!.cost;
      state.set(lows[depth]!, highs[depth]!);
      if (isForward) state.add(step!.text);
      else state.remove(step!.text);
    }
    this.taken = taken;
    if (length > 0) visitor(batch, length);
  }
}
