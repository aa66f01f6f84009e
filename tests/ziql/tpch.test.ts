// TPC-H's 22 questions must get the answers that DuckDB gives to the benchmark's own SQL.
import assert from "node:assert/strict";
import { duckdbAnswers, loadTpch, questionsInSql } from "../../bench/tpch/load.ts";
import { QUESTIONS } from "../../bench/tpch/questions.ts";
import { openDatabase } from "../../mod.ts";
import { scratch, ZIQ } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";

/** At 0.01, question 17 has no rows to add up. */
const SCALE = 0.02;

/** DuckDB adds exact decimals where ziq adds floats. */
const isNear = (a, b) => typeof a === "number" && Math.abs(a - b) <= Math.abs(b) * 1e-12;

testWith([PYTHON], "TPC-H's questions get DuckDB's answers", async () => {
  using folder = scratch();
  await using db = await openDatabase(loadTpch(folder.dir, SCALE, ZIQ).ziq);
  const answers = duckdbAnswers(folder.dir, questionsInSql());
  assert.equal(answers.length, QUESTIONS.length);
  for (const [index, { title, ziql, parameters }] of QUESTIONS.entries()) {
    const [name, expected] = [`question ${index + 1}, ${title}`, answers[index]];
    assert.ok(expected.length > 0 && !expected.flat().includes(null), `${name} has no answer`);
    const results = await db.runAll(ziql, parameters);
    const snapped = (row, i) =>
      Object.values(row).map((cell, j) => isNear(cell, expected[i]?.[j]) ? expected[i][j] : cell);
    assert.deepEqual({ [name]: results.map((rows) => rows.map(snapped)) }, { [name]: [expected] });
  }
});
