// Airports and flights from the package vega-datasets, asked of both ziq and SQLite.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { openDatabase } from "../../mod.ts";
import { npmTool, testWith } from "../support/outside.ts";

const VEGA = npmTool("vega-datasets");
const data = (name: string) => readFileSync(join(VEGA.path, "data", name), "utf8");

const schemaWith = (index: string) => `
  Airport (iata: str @unique, name: str, city: str, state: str ${index}, country: str,
    latitude: float ${index}, longitude: float, departures: []Flight.origin, arrivals: []Flight.destination)
  Flight (date: datetime ${index}, delay: int ${index}, distance: int, origin: Airport ${index},
    destination: Airport ${index})`;

const ROUTES = "flight f join airport o on o.iata = origin join airport d on d.iata = destination";
const FLIGHT = "f.delay, f.distance, o.iata, d.iata";
const MEMBERS = "delay, distance, origin.iata, destination.iata";

const QUESTIONS = [
  [
    `GRAB Flight [${MEMBERS}] {origin.state = 'CA' AND destination.state = 'NY' AND delay > 10}`,
    `select ${FLIGHT} from ${ROUTES} where o.state = 'CA' and d.state = 'NY' and delay > 10 order by f.rowid`,
  ],
  [
    `GRAB Flight [25 SKIP 5; ${MEMBERS}] {origin !IN {latitude < 40}} |DESC delay, destination.city|`,
    `select ${FLIGHT} from ${ROUTES} where o.latitude >= 40 order by delay desc, d.city, f.rowid limit 25 offset 5`,
  ],
  [
    `GRAB Flight [${MEMBERS}] |origin.name, DESC distance|`,
    `select ${FLIGHT} from ${ROUTES} order by o.name, distance desc, f.rowid`,
  ],
  [
    `GRAB Flight [${MEMBERS}] {date >= 2001/02/14 AND date < 2001/02/14-09:30 OR delay = 100}`,
    `select ${FLIGHT} from ${ROUTES} where date >= '2001/02/14' and date < '2001/02/14 09:30' or delay = 100 order by f.rowid`,
  ],
  [
    "GRAB Flight [origin.state, COUNT, SUM(distance), AVG(delay), MIN(delay), MAX(destination.city)]",
    `select o.state, count(*), sum(distance), avg(delay), min(delay), max(d.city) from ${ROUTES} group by 1 order by min(f.rowid)`,
  ],
  [
    "GRAB Flight [20; origin.iata, destination.iata, COUNT] {delay > 0} |DESC count|",
    "select origin, destination, count(*) from flight where delay > 0 group by 1, 2 order by 3 desc, min(rowid) limit 20",
  ],
  [
    "GRAB Airport [iata] {departures IN {delay > 180} AND arrivals !IN {delay > 240}}",
    "select iata from airport where iata in (select origin from flight where delay > 180) and iata not in (select destination from flight where delay > 240) order by rowid",
  ],
  [
    "GRAB Airport [iata] {departures ALLIN {distance < 300}}",
    "select iata from airport where iata in (select origin from flight group by 1 having max(distance) < 300) order by rowid",
  ],
  [
    "GRAB Airport.departures.destination.departures.destination [iata] {state = 'AK'} |DESC latitude|",
    `select iata from airport where iata in (select destination from flight where origin in (select destination from ${ROUTES} where o.state = 'AK')) order by latitude desc, rowid`,
  ],
  [
    "GRAB Flight [COUNT] {origin IN Flight [5] {} |DESC delay|.destination}",
    "select count(*) from flight where origin in (select destination from flight order by delay desc, rowid limit 5)",
  ],
  [
    "GRAB Airport [iata, departures [COUNT, MAX(delay)], arrivals [1; distance] |DESC distance|] {state = 'TX' AND arrivals != none}",
    "select iata, (select count(*) from flight where origin = iata), (select max(delay) from flight where origin = iata), (select max(distance) from flight where destination = iata) far from airport where state = 'TX' and far is not null order by rowid",
  ],
  [
    "GRAB Airport [name] {name CONTAINS 'Muni' AND city STARTSWITH 'S' OR name ENDSWITH 'Intl'} |name|",
    "select name from airport where name glob '*Muni*' and city glob 'S*' or name glob '*Intl' order by name, rowid",
  ],
];

const CHANGES = [
  [
    "UPDATE Flight {destination.state = 'FL'} TO (delay *= 2, distance -= 50)",
    "update flight set delay = delay * 2, distance = distance - 50 where destination in (select iata from airport where state = 'FL')",
  ],
  [
    "DELETE Flight {origin.city = 'Chicago' OR delay < -20}",
    "delete from flight where origin in (select iata from airport where city = 'Chicago') or delay < -20",
  ],
];

function readAirports() {
  const [names, ...rows] = data("airports.csv").trim().split(/\r?\n/).map((line) =>
    [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(([, quoted, bare]) =>
      bare ?? quoted.replaceAll('""', '"')
    )
  );
  return rows.map((row) =>
    Object.fromEntries(names.map((name, i) => [name, i < 5 ? row[i] : Number(row[i])]))
  );
}

const leaves = (value) =>
  typeof value === "object" && value !== null ? Object.values(value).flatMap(leaves) : [value];

for (
  const [name, index, segmentRows] of [["without indexes", "", 65_536], [
    "with indexes",
    "@index",
    4096,
  ]]
) {
  testWith([VEGA], `airports and flights give SQLite's answers ${name}`, async () => {
    const [airports, flights] = [readAirports(), JSON.parse(data("flights-20k.json"))];
    const sqlite = new DatabaseSync(":memory:");
    for (const [table, rows] of [["airport", airports], ["flight", flights]]) {
      const columns = Object.keys(rows[0]);
      sqlite.exec(`create table ${table} (${columns})`);
      const insert = sqlite.prepare(`insert into ${table} values (${columns.map(() => "?")})`);
      for (const row of rows) insert.run(...Object.values(row));
    }
    sqlite.exec(
      "create index a on airport (iata); create index o on flight (origin); create index d on flight (destination)",
    );

    await using db = await openDatabase(":memory:", { schema: schemaWith(index), segmentRows });
    await db.insert("Airport", airports);
    const byCode = new Map((await db.run("GRAB Airport [iata, id]")).map((row) => [row.iata, row]));
    await db.insert(
      "Flight",
      flights.map((row) => ({
        ...row,
        origin: byCode.get(row.origin),
        destination: byCode.get(row.destination),
      })),
    );

    for (const changes of [[], CHANGES]) {
      for (const [ziql, sql] of changes) {
        assert.equal((await db.run(ziql)).length, sqlite.prepare(sql).run().changes);
      }
      for (const [ziql, sql] of QUESTIONS) {
        // Two columns may share a name, which a row object cannot hold, but a subquery renames.
        const expected = sqlite.prepare(`select * from (${sql})`).all().map(leaves);
        assert.ok(expected.length > 0, sql);
        assert.deepEqual((await db.run(ziql)).map(leaves), expected, ziql);
      }
    }
    sqlite.close();
  });
}
