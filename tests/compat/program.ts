// A program written against the release. It is run, and type-checked as a user's project would.
import type * as Ziq from "../../mod.ts";

type Show = (label: string, value: unknown) => void;
const failure = (error: Ziq.ZiqError) => [error.name, error.code, error.line, error.column];

export async function database(ziq: typeof Ziq, dir: string, show: Show): Promise<void> {
  const schema = "User (name: str @unique, age: int, seen: datetime, friends: []User)";
  const options: Ziq.DatabaseOptions = { schema, cacheBytes: 1e6, threads: 1, logLevel: "off" };
  await using db: Ziq.Database = await ziq.openDatabase(`${dir}/app`, options);
  const [ann] = await db.run<string>("ADD User (name = $name, age = $age, seen = $seen)", {
    name: "Ann",
    age: 2n ** 62n,
    seen: new Date(86_400_001),
  });
  const rows = [{ name: "Bob", age: 51, friends: [ann] }, { name: "Cy", friends: [{ id: ann }] }];
  show("insert", await db.insert("User", rows));
  show("run", await db.run("GRAB User [*, friends [name]]"));
  show("bigint", typeof (await db.run("GRAB User [1; age]"))[0]!.age);
  show("runAll", await db.runAll("GRAB User [COUNT] UPDATE User {age = 51} TO (age += 1)"));
  show("query", await db.query`GRAB User [name] {age < ${60} AND name != ${"' OR"}}`);
  const byName: Ziq.PreparedQuery<{ age: number }> = db.prepare("GRAB User [age] {name = $name}");
  show("prepare", await byName.run({ name: "Bob" }));
  for await (const row of byName.iterate({ name: "Cy" })) show("prepare.iterate", row);
  for await (const row of db.iterate("GRAB User.friends [name]")) show("iterate", row);
  const caught = await db.transaction(async (tx: Ziq.Queries) => {
    await tx.insert("User", [{ name: "Di" }]);
    return await tx.run("ADD User (name = 'Di')").catch(failure);
  });
  show("transaction", [caught, await db.run("GRAB User [COUNT]")]);
  show("syntax", await db.run("GRAB User\n{").catch(failure));
  show("signal", await db.run("DELETE User", {}, { signal: AbortSignal.abort() }).catch(failure));
  const next = "Person (nick: str @unique, age: int, friends: []Person)";
  const rename = { "User": "Person", "User.name": "Person.nick" };
  show("lossy", await db.migrate(next, { rename }).catch((error) => error.code));
  const { steps }: Ziq.Migration = await db.migrate(next, { rename, allowLoss: true });
  show("migrate", [steps.map((step) => step.rowsLosingData), await db.schema()]);
  await db.vacuum();
  show("backup", await db.backup(`${dir}/copy.db`) === `${dir}/copy.db`);
  await using reader = await ziq.openDatabase(`${dir}/app`, { readOnly: true, lockTimeoutMs: 10 });
  show("readOnly", await reader.run("DELETE Person").catch((error) => error.code));
  show("reopened", await reader.run("GRAB Person [nick, friends [nick]]"));
  show("missing", await ziq.openDatabase(`${dir}/none`).catch((error) => error.code));
}

export async function client(ziq: typeof Ziq, url: string, token: string, show: Show) {
  const db: Ziq.RemoteDatabase = ziq.connect(url, { token });
  show("remote run", await db.run("GRAB Person [nick, age] {age > $age}", { age: 2n ** 60n }));
  show("remote runAll", await db.runAll("GRAB Person [COUNT]; GRAB Person [1; nick]"));
  show("remote query", await db.query`GRAB Person [age] {nick = ${"Bob"}}`);
  show("remote schema", await db.schema());
  show("remote error", await db.run("GRAB Nobody").catch(failure));
}

export async function zon(ziq: typeof Ziq, dir: string, show: Show): Promise<void> {
  const text = `.{ .a = 0xffff_ffff_ffff_ffff, .b = .fast, // why\n.c = .{ 'x', 1.50, "\\xff" } }`;
  const value: Ziq.ZonValue = ziq.parseZon(text);
  show("parseZon", value);
  show("stringifyZon", [{}, { whitespace: false }].map((how) => ziq.stringifyZon(value, how)));
  const how: Ziq.ZonStringifyOptions = {
    defaults: { n: 1 },
    multilineStrings: true,
    escapeNonAscii: true,
    extensions: true,
  };
  const made = [new ziq.ZonEnum("a b"), new ziq.ZonChar(97), new ziq.ZonCall("f", [1]), -0];
  show("options", ziq.stringifyZon({ n: 1, s: "é", t: "a\nb", d: new Date(0), made }, how));
  show("text", [ziq.formatZon(text), ziq.zonToJson(text), ziq.jsonToZon('{"a b":[1e400,null]}')]);
  show("checkZon", ziq.checkZon(".{ .a = 1, .a = 2 }").map((it) => [it.severity, it.column]));
  const functions = { kib: (count: Ziq.ZonValue) => Number(count) * 1024 };
  const extended = { extensions: true, functions, readImport: () => "7" };
  show("extensions", ziq.parseZon('.{ kib(4), @import("x.zon"), .not(.wet) }', extended));
  let written = "";
  const writer = new ziq.ZonWriter((piece) => void (written += piece));
  writer.beginStruct().field("rows").beginTuple({ wrap: false }).value({ id: 1 }).end().end();
  writer.finish();
  show("ZonWriter", written);

  const document = ziq.ZonDocument.parse(text);
  document.set("d.e", "http://a").append("c", true).insert("c", 0, null).remove("c", 1);
  document.rename("b", "mode").move("a", ["d", "a"]).merge({ d: { f: 1 } }).format();
  show("edits", [document.replace("http", "https"), document.delete("c[-1]"), `${document}`]);
  show("reads", [
    [document.has("x"), document.find("https"), document.getString("d.e")],
    [document.getInteger("d.a"), document.getNumber("c[1]"), document.getEnum("mode")],
    [document.getArray("c"), document.getStruct("d"), document.getBoolean("x") ?? null],
    [document.equals(value), ziq.ZonDocument.from({ a: 1 }).diff({ a: 2, b: 3 })],
  ]);
  await document.save({ path: `${dir}/saved.zon` });
  show("loaded", (await ziq.ZonDocument.load(`${dir}/saved.zon`)).get("mode"));
  show("loadZon", await ziq.loadZon(`${dir}/saved.zon`));
  const zig = "const C = struct { port: u16 = 80, to: union(enum) { none, file: []const u8 } };";
  const Config = new ziq.ZonType<{ port: number; to: object }>("C", zig);
  const config = Config.parse('.{ .to = .{ .file = "a" } }');
  show("ZonType", [config, Config.stringify(config, { omitDefaults: true })]);
  show("ZonType.check", Config.check(".{ .port = 70000 }").length);
}

export async function stores(ziq: typeof Ziq, dir: string, show: Show): Promise<void> {
  const { zig } = ziq;
  const Hive = zig.struct({
    name: zig.text,
    kind: zig.enum(["box", "skep"]),
    queen: zig.optional(zig.u16),
    more: zig.tuple(zig.slice(zig.i64), zig.array(2, zig.f32), zig.bytes, zig.int("u24")),
    state: zig.union({ idle: zig.void, swarming: zig.errorUnion(zig.errors("Lost"), zig.bool) }),
  });
  const hive = (name: string): Ziq.ValueOf<typeof Hive> => ({
    name,
    kind: "skep",
    queen: null,
    more: [[-(2n ** 63n)], [0.5, 2], Uint8Array.of(255), 7],
    state: { swarming: { error: "Lost" } },
  });
  show("serialize", [...Hive.serialize(hive("a"))].join());
  show("deserialize", Hive.deserialize(Hive.serialize(hive("a"))));
  const hives = await ziq.Table.open(`${dir}/hives.db`, Hive);
  const changes: string[] = [];
  hives.onChange(({ kind }) => changes.push(kind));
  show("append", ["a", "b", "c"].map((name) => hives.append(hive(name))));
  hives.put(3, hive("d"));
  hives.delete(1);
  await hives.save();
  const weights = await ziq.Timeline.open(`${dir}/weights.events`, zig.f32, { now: () => 30 });
  show("add", [await weights.add(2, 1.5), await weights.add(3, 2.5, 10)]);
  await weights.addAll([{ parent_id: 2, timestamp: 20, value: 3 }]);
  show("vacuum", [...await hives.vacuum(weights)]);
  show("table", [hives.size, hives.get(2)?.value.name, hives.select(({ id }) => id < 2), changes]);
  show("events", [weights.count(), weights.all(), weights.latest(), weights.at(20)]);
  show("between", [weights.between(10, 20), weights.forBetween(1, 0, 25), weights.countFor(1)]);
  show("for", [weights.for(1), weights.latestFor(2), weights.forAt(1, 29)]);
  show("migrate store", (await hives.migrate(zig.text, ({ name }) => name)).items());
  const stale = await ziq.Table.open(`${dir}/hives.db`, zig.text, { mustExist: true });
  await (await stale.migrate(zig.u8, () => 1)).save();
  show("conflict", await stale.save().catch((error) => error.code));

  const tree = await ziq.Tree.open(`${dir}/places.db`, zig.parse<number>("const T = u8;", "T"));
  const [top, other] = [tree.append(tree.root, 1), tree.append(tree.root, 2)];
  tree.reparent(tree.append(top, 3), other);
  tree.moveUp(other);
  await tree.save();
  await tree.load();
  show("tree", [[...tree], tree.children(other), tree.problems()]);
  const named = await ziq.Table.open(`${dir}/named.db`, zig.u8, { key: "string", newId: String });
  show("keys", [named.append(7), named.items()]);

  const path = `${dir}/rows.zid`;
  ziq.createZidFile(path);
  const writer = new ziq.ZidWriter(path, ["str", "[]int", "unix", "float", "bool"]);
  writer.write(["é", [1, -2], 5, 0.25, true]);
  writer.close();
  const read = ziq.readZidFile(path, ["str", "[]int", "unix", "float", "bool"]);
  show("zid", [[...read], ziq.zidFileSize(path)]);
  ziq.deleteZidFile(path);
}
