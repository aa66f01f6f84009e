import type { Command, Flag } from "../arguments/command.ts";
import { FORMAT, MODULE, ROW_FORMATS, TYPE, TYPES } from "./flags.ts";

const FINDING_THE_TYPE = "The record type is found by its hash: in --types, or else where a " +
  "datastor.zon says, or else in the Zig project around the file. With no source it is recovered " +
  "from the bytes.";

const LIMIT: Flag = { long: "limit", value: "N", summary: "Print at most this many records" };
const TAIL: Flag = {
  long: "tail",
  value: "N",
  conflictsWith: ["limit"],
  summary: "Print only the last N records",
};
const RECORD_FORMAT: Flag = { ...FORMAT, choices: [...ROW_FORMATS, "protobuf"] };

export const STORE_COMMANDS: readonly Command[] = [
  {
    name: "store info",
    operands: ["FILE..."],
    summary: "Describe stores: kind, key, records, type, time range and damage",
    details: `${FINDING_THE_TYPE} A folder stands for the stores in it.`,
    flags: [TYPES, MODULE, TYPE, FORMAT],
    examples: ["ziq store info cats.db cats.events", "ziq store info data --types src"],
  },
  {
    name: "store dump",
    operands: ["FILE"],
    summary: "Print every record of a store, s2s stream or .zid file",
    details: FINDING_THE_TYPE,
    flags: [
      TYPES,
      MODULE,
      TYPE,
      RECORD_FORMAT,
      {
        long: "id",
        value: "KEY",
        repeats: true,
        summary: "Only this row, or this parent's events",
      },
      LIMIT,
      TAIL,
      {
        long: "columns",
        value: "TYPES",
        conflictsWith: ["types", "type", "id"],
        summary: "Read a .zid file whose columns are these, such as int,float,str",
      },
    ],
    examples: [
      "ziq store dump cats.db --types src/types.zig",
      "ziq store dump cats.events --limit 10 --format csv",
      "ziq store dump cats.db --id 2 --id 5 --format zon",
      "ziq store dump 0.zid --columns uuid,str,int",
    ],
  },
  {
    name: "store tree",
    operands: ["FILE"],
    summary: "Draw the hierarchy of a tree; in JSON each node has children",
    details: "Orphans and cycles are reported, and shown at the top level.",
    flags: [TYPES, MODULE, TYPE, RECORD_FORMAT],
    examples: ["ziq store tree scene.db", "ziq store tree scene.db --format json"],
  },
  {
    name: "store timeline",
    operands: ["EVENTS..."],
    summary: "Print events in order of time",
    details: "Several files, or a folder of them, are merged. Events with one timestamp keep the " +
      "order of the files. T is a number, a date such as 2024-01-31 or 2024-01-31T12:45:00Z, or a " +
      "time before now such as 90s, 1h30m or 2d. Every bound is inclusive.",
    flags: [
      { long: "table", value: "FILE", summary: "Add each event's parent from this table or tree" },
      { long: "table-type", value: "NAME", summary: "The Zig type of that table, to settle a tie" },
      { long: "id", value: "KEY", repeats: true, summary: "Only the events of this parent" },
      { long: "since", value: "T", summary: "Only events at or after T" },
      { long: "until", value: "T", summary: "Only events at or before T" },
      {
        long: "at",
        value: "T",
        conflictsWith: ["latest"],
        summary: "Each parent's last event at or before T",
      },
      { long: "latest", summary: "Each parent's last event" },
      {
        long: "follow",
        conflictsWith: ["at", "limit"],
        summary: "Go on printing events as they are appended; with --tail 0, only those",
      },
      LIMIT,
      TAIL,
      TYPES,
      MODULE,
      TYPE,
      RECORD_FORMAT,
    ],
    examples: [
      "ziq store timeline cats.events --table cats.db",
      "ziq store timeline cats.events --id 2 --since 2024-01-31",
      "ziq store timeline cats.events --at 25",
      "ziq store timeline cats.*.events --since 2h",
      "ziq store timeline cats.events --follow --tail 10",
    ],
  },
  {
    name: "store diff",
    operands: ["A", "B"],
    summary: "List the rows that were added, removed and changed, by key and path",
    details: "It exits with 1 if there are any. Events go by parent and timestamp. Fields are " +
      "matched by name, so the two may have different types.",
    flags: [TYPES, MODULE, TYPE, FORMAT],
    examples: ["ziq store diff cats.db.bak cats.db"],
  },
  {
    name: "store set",
    operands: ["FILE", "KEY", "PATH", "VALUE"],
    summary: "Change one part of one row of a table or tree",
    details: "PATH is like coat.color or toys[0], or . for the whole value; parent_id moves a " +
      "node. VALUE is ZON, and must fit the type.",
    flags: [TYPES, MODULE, TYPE],
    examples: ["ziq store set cats.db 2 coat.color .black", `ziq store set cats.db 2 name '"Tom"'`],
  },
  {
    name: "store del",
    operands: ["FILE", "KEY"],
    summary: "Delete one row of a table or tree",
    flags: [{ long: "recursive", summary: "Delete the nodes below it too" }, TYPES, MODULE, TYPE],
    examples: ["ziq store del cats.db 2"],
  },
  {
    name: "store proto",
    operands: ["FILE"],
    summary: "Print a .proto file for a store's records",
    details:
      "It describes what --format protobuf prints and store pack reads: for each record, a " +
      "message Record after its length as a varint.",
    flags: [TYPES, MODULE, TYPE],
    examples: ["ziq store proto cats.db > cats.proto"],
  },
  {
    name: "store infer",
    operands: ["FILE"],
    summary: "Recover a store's Zig type from its bytes alone",
    details: "A type is printed only if the stored hash confirms it. Field names are not stored, " +
      "so they are f0, f1 and so on: rename them and pass the result to --types.",
    flags: [],
    examples: ["ziq store infer cats.db", "ziq store infer cats.db > types.zig"],
  },
  {
    name: "store vacuum",
    operands: ["FILE"],
    summary: "Renumber a table or tree with its events, or drop the damage from events",
    details:
      "Serial keys count from 1 again. All files change or none does. Torn bytes, replaced " +
      "rows and events whose parent is gone are moved to files beside the store.",
    flags: [
      { long: "events", value: "FILE", repeats: true, summary: "Events whose parents are in FILE" },
      TYPES,
      MODULE,
      TYPE,
    ],
    examples: ["ziq store vacuum cats.db --events cats.events", "ziq store vacuum torn.events"],
  },
  {
    name: "store migrate",
    operands: ["FILE"],
    summary: "Rewrite a store with another type",
    details: "Fields are matched by name, and a new one takes its default. If a value does not " +
      "fit, nothing is written. If the new type drops something, the old file is kept as FILE.bak.",
    flags: [
      { long: "to", value: "NAME", summary: "The new Zig type" },
      {
        long: "rename",
        value: "OLD=NEW",
        repeats: true,
        summary: "Carry a field or member over under a new name",
      },
      TYPES,
      MODULE,
      TYPE,
    ],
    examples: [
      "ziq store migrate cats.db --to CatV2 --types src",
      "ziq store migrate cats.db --to CatV2 --rename color=coat",
    ],
  },
  {
    name: "store pack",
    operands: ["OUT", "[ROWS]"],
    summary: "Write a store from rows in JSON, ZON or protobuf: the inverse of dump",
    details: "ROWS is what dump prints in one of those, by default from standard input. The " +
      "rows tell the kind of store and its key, and the type is the one that they fit. If a " +
      "record of the old store has no successor, that store is kept as OUT.bak.",
    flags: [
      TYPES,
      MODULE,
      TYPE,
      {
        long: "format",
        value: "FORMAT",
        choices: ["json", "ndjson", "zon", "protobuf"],
        summary: "The format of the rows; by default their first bytes tell",
      },
      {
        long: "like",
        value: "FILE",
        conflictsWith: ["kind", "key"],
        summary: "Use the kind, key and type of this store",
      },
      {
        long: "kind",
        value: "KIND",
        choices: ["table", "tree", "events", "value"],
        summary: "The kind of store, where the rows do not tell",
      },
      {
        long: "key",
        value: "KEY",
        summary: "serial, uuid, string or a Zig type, where the rows do not tell",
      },
    ],
    examples: [
      "ziq store pack cats.db cats.ndjson --types src --type Cat",
      "ziq store dump old.db | ziq store pack new.db --like old.db",
    ],
  },
];
