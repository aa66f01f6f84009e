// Replaces t.db and t.events in each way that the library has.
import { Table, Timeline, zig } from "../../lib/datastor/mod.ts";

const note = zig.struct({ text: zig.text });
const [table, events] = [await Table.open("t.db", note), await Timeline.open("t.events", note)];
table.append({ text: "b" });
await table.save();
await table.vacuum(events);
await table.migrate(zig.text, ({ text }) => text);
await events.migrate(zig.text, ({ text }) => text);
