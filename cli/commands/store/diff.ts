import { vectorOf } from "../../../lib/columns/builder.ts";
import type { Batch } from "../../../lib/columns/vector.ts";
import { sameBytes } from "../../../lib/datastor/format/framing.ts";
import type { Slot } from "../../../lib/datastor/format/layout.ts";
import { Repeats } from "../../../lib/datastor/format/repeats.ts";
import { Store } from "../../../lib/datastor/format/store.ts";
import { type Difference, differences } from "../../../lib/datastor/inspect/diff.ts";
import { STDIN } from "../../../lib/files/read.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows, rowFormat } from "../../output/print_rows.ts";
import { report } from "../../output/terminal.ts";
import { openFinding, reportDamage, typeOptions, watched } from "./rows.ts";

const BATCH_ROWS = 4096;
const KINDS = {
  change: "str",
  key: "json",
  timestamp: "int",
  path: "str",
  before: "json",
  after: "json",
} as const;

function isNamed({ typing }: Store): boolean {
  return typing.origin === "declared" && typing.problem === undefined;
}

/** A copy is often far from its source, so a store takes the other's type if its hash is the same. */
function typedLike(store: Store, other: Store): Store {
  const [hash, theirs] = [store.framing.hash, other.framing.hash];
  const borrows = !isNamed(store) && isNamed(other) && hash !== undefined &&
    sameBytes(hash, theirs!) && store.framing.start === other.framing.start;
  if (borrows) return new Store(store.bytes, store.framing, other.typing);
  if (store.typing.problem !== undefined) throw store.typing.problem;
  store.typing.notes.forEach(report);
  return store;
}

function* recordsOf(store: Store): Generator<Slot[]> {
  const [scan, repeats] = [store.scan(), new Repeats(store)];
  yield* repeats.watch(watched(scan));
  repeats.warnings().forEach(report);
  reportDamage(scan);
}

export async function diff(invocation: Invocation): Promise<0 | 1> {
  if (invocation.operands.every((path) => path === STDIN)) {
    throw new UsageError("only one of the two can be standard input");
  }
  const [format, options] = [rowFormat(invocation), { ...typeOptions(invocation), lenient: true }];
  using a = await openFinding(invocation.operand(0), options);
  using b = await openFinding(invocation.operand(1), options);
  const [old, next] = [typedLike(a, b), typedLike(b, a)];
  const found = Iterator.from(differences(old, next, recordsOf));
  const areEvents = [old, next].every(({ layout }) => layout.kind === "events");
  const fields = (Object.keys(KINDS) as (keyof typeof KINDS)[])
    .filter((name) => areEvents || name !== "timestamp")
    .map((name) => ({ name, type: { kind: KINDS[name] } }));
  function* batches(): Generator<Batch> {
    for (let next = found.next(); !next.done;) {
      const rows: Difference[] = [];
      for (; !next.done && rows.length < BATCH_ROWS; next = found.next()) rows.push(next.value);
      const columns = fields.map(({ name, type }) => vectorOf(type, rows.map((row) => row[name])));
      yield { length: rows.length, columns };
    }
  }
  return await printRows({ fields, batches: batches() }, format) > 0 ? 1 : 0;
}
