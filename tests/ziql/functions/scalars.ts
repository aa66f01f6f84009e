// Each case is a ZiQL expression, SQL that DuckDB defines alike, and the values of a, b and c. Every
// combination is tried, with null too. Where the two differ, by_hand.ts has the value.
const of = (type: string, ...values) => ({ type, values });

const [MOST, LEAST] = [2n ** 63n - 1n, -(2n ** 63n)];
const SMALL = of("int", 0, 1, -1, 2, 7, -7, 15, -25, 149, 1250);
const INTS = of(
  "int",
  ...[0, 1, -1, 3, -7, 2 ** 31, -(2 ** 31), 94906267, 2 ** 53 - 1],
  ...[2n ** 53n + 1n, -(2n ** 53n) - 1n, MOST, LEAST],
);
const FINITE = of("float", 0, -0, 0.5, -0.5, 1, 1.5, 2.5, -2.5, 0.1, 2.675, -1234.5678, 1e15 + 0.5);
const FLOATS = of("float", ...FINITE.values, 5e-324, 1e308, -1e308, Infinity, -Infinity, NaN);
const NEAR_HALVES = of("float", ...Array.from({ length: 200 }, (_, i) => (i - 100) * 5 / 1000));
const NOT_NAN = of("float", ...FLOATS.values.slice(0, -1));
const POSITIVE = of("float", ...FLOATS.values.filter((x) => !(x <= 0)), 1000, 1e-7);
const BOOLS = of("bool", true, false);
const TEXTS = of(
  "str",
  "",
  "a",
  "aaa",
  "Ab, c,",
  " é ",
  "ÀÉÎ привет",
  "😀a😀",
  "e\u0301",
  "50%_\n",
);
const PARTS = of("str", "a", "aa", ",", "😀", "É", "%", "\u0301", "absent");
const ALL_PARTS = of("str", "", ...PARTS.values);
const LIKES = of(
  "str",
  "",
  "%",
  "_",
  "a%",
  "%a",
  "_a_",
  "%é%",
  "%\\%\\_%",
  "a_a%",
  "%b%c%",
  "%ПРИ%",
);
const REGEXES = of(
  "str",
  ...["", "^a+$", "a|aa", "a+?", ".", "\\d+", "[^a-z ]", "(?i)à", "\\pL{2,}", "\\bc", "_$", "\\s"],
);
const GROUPS = of("str", "(a)a", "(\\w+), (\\w)", "😀(.)", "(a*)", "(?:a)(a?)", "(\\d)+");
const POSITIONS = of("int", 0, 1, 2, 3, 100, -1, -2, -100);
const INT_ARRAYS = of("[]int", [], [5], [3, 1, 3], [MOST, 0, LEAST, 2]);
const TEXT_ARRAYS = of("[]str", [], [""], ["é", "", "b"]);
const DATES = of(
  "date",
  ...["1969-12-31", "1970-01-01", "1900-02-28", "2000-02-29", "2021-01-03", "2023-01-31"],
  ...["2024-02-29", "2024-03-31", "2024-12-30", "1582-10-10", "2400-07-04"],
);
const TIMES = of(
  "time",
  "00:00:00",
  "00:00:00.000001",
  "09:05:07.25",
  "12:00:00",
  "23:59:59.999999",
);
const DATETIMES = of(
  "datetime",
  ...["1969-12-31T23:59:59.999999Z", "1970-01-01T00:00:00Z", "2024-02-29T12:00:00Z"],
  ...["2023-03-15T09:05:07.25Z", "2021-01-03T23:00:00Z", "1600-10-02T01:02:03.000004Z"],
  "2500-12-17T13:59:59.000001Z",
);
const ALL_DATES = of("date", ...DATES.values, "0001-01-01", "9999-12-31");
const ALL_DATETIMES = of(
  "datetime",
  ...DATETIMES.values,
  ...["0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z"],
);
const UUIDS = of(
  "uuid",
  "00000000-0000-0000-0000-000000000001",
  "f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
);

const CLOCK_UNITS = ["microsecond", "millisecond", "second", "minute", "hour"];
const DAY_UNITS = ["day", "week", "month", "quarter", "year"];
const UNITS = [...CLOCK_UNITS, ...DAY_UNITS];
const DATE_CODES = "%Y %y %m %B %b %d %j %A %a %u %w %G %V %U %W %-d %-m %-j %%";
const CLOCK_CODES = "%H %I %p %M %S %f %-H %-I";

/** SQL's conditions have a third value. */
const holds = (condition: string) => `coalesce(${condition}, false)`;
const strict = (value: string) => `CASE WHEN a IS NOT NULL AND b IS NOT NULL THEN ${value} END`;
/** DuckDB counts from 1, and includes the end. */
const from1 = (position: string) =>
  `CASE WHEN ${position} < 0 THEN greatest(len(a) + ${position}, 0) ELSE ${position} END`;

export const SCALAR_CASES = {
  "Operators": [
    ...["+", "-", "*"].flatMap((sign) =>
      [[INTS, INTS], [FLOATS, FLOATS], [INTS, FINITE]].map((pools) => [
        `a ${sign} b`,
        `a ${sign} b`,
        ...pools,
      ])
    ),
    ["a / b", "a / nullif(b, 0)", INTS, INTS],
    ["a / b", "a / nullif(b, 0)", FLOATS, FLOATS],
    ["a % b", "(a::HUGEINT % nullif(b, 0))::BIGINT", INTS, INTS],
    ["a % b", "a % nullif(b, 0)", FLOATS, FLOATS],
    ["-a", "-a", INTS],
    ["-a", "-a", FLOATS],
    ["a + b", "a || b", TEXTS, TEXTS],
    ["a - b * -c % 4 + 1", "a - b * -c % 4 + 1", SMALL, SMALL, SMALL],
    ...[INTS, FLOATS, TEXTS, BOOLS, DATES, TIMES, ALL_DATETIMES, UUIDS].flatMap((pool) => [
      ["a = b", "a IS NOT DISTINCT FROM b", pool, pool],
      ["a != b", "a IS DISTINCT FROM b", pool, pool],
    ]),
    ...["<", "<=", ">", ">="].flatMap((sign) =>
      [[INTS, INTS], [NOT_NAN, NOT_NAN], [SMALL, FINITE], [TEXTS, TEXTS], [DATES, DATETIMES]]
        .map((pools) => [`a ${sign} b`, holds(`a ${sign} b`), ...pools])
    ),
    [
      "a OR b AND NOT c",
      `${holds("a")} OR ${holds("b")} AND NOT ${holds("c")}`,
      BOOLS,
      BOOLS,
      BOOLS,
    ],
    ["a IN b", holds("list_contains(b, a)"), INTS, INT_ARRAYS],
  ],
  "Choice": [
    ["IF(a, b, c)", "CASE WHEN a THEN b ELSE c END", BOOLS, TEXTS, PARTS],
    [
      "IF(a < 0, b, a < 9, a, c)",
      "CASE WHEN a < 0 THEN b WHEN a < 9 THEN a ELSE c END",
      SMALL,
      INTS,
      SMALL,
    ],
    ["IF(a, b, c)", "CASE WHEN a THEN b ELSE c END", BOOLS, SMALL, FINITE],
    ["COALESCE(a, b, c)", "coalesce(a, b, c)", SMALL, INTS, SMALL],
    ["COALESCE(a, b)", "coalesce(a, b)", DATES, DATETIMES],
    ...[INTS, FLOATS, TEXTS, DATES, UUIDS].flatMap((pool) => [
      ["COALESCE(a, b)", "coalesce(a, b)", pool, pool],
      ["NULLIF(a, b)", "nullif(a, b)", pool, pool],
      ["LEAST(a, b)", strict("least(a, b)"), pool, pool],
      ["GREATEST(a, b)", strict("greatest(a, b)"), pool, pool],
    ]),
    ["GREATEST(a, 1, b)", strict("greatest(a, 1, b)"), SMALL, FINITE],
  ],
  "Numbers": [
    ...["ABS", "ROUND", "FLOOR", "CEIL", "EXP"].map((name) => [`${name}(a)`, `${name}(a)`, FLOATS]),
    ["ABS(a)", "abs(a)", INTS],
    ["ROUND(a, b)", "round(a, b::INT)", FINITE, of("int", 0, 1, 2, 3, 20, -1, -3)],
    ["ROUND(a, b)", "round(a::HUGEINT, b::INT)::BIGINT", INTS, of("int", 0, 2, -1, -2, -9, -18)],
    ["ROUND(a, b)", "round(a, b::INT)", SMALL, of("int", -1, -2, -3)],
    ["ROUND(a, b)", "round(a, b::INT)", NEAR_HALVES, of("int", 1, 2)],
    ["DIV(a, b)", "a // nullif(b, 0)", INTS, INTS],
    ["POW(a, b)", "pow(a, b)", FLOATS, FLOATS],
    ["POW(a, b)", "pow(a, b)", SMALL, SMALL],
    ...["SQRT", "LN", "LOG10"].map((name) => [`${name}(a)`, `${name}(a)`, POSITIVE]),
    ["SQRT(a)", "CASE WHEN a >= 0 THEN sqrt(a) END", INTS],
  ],
  "Text": [
    ...["LOWER", "UPPER", "TRIM", "LENGTH"].map((name) => [
      `${name}(a)`,
      name === "TRIM" ? "trim(a, ' \n')" : `${name}(a)`,
      TEXTS,
    ]),
    ["SLICE(a, b)", `a[${from1("b")} + 1:]`, TEXTS, POSITIONS],
    ["SLICE(a, b, c)", `a[${from1("b")} + 1:${from1("c")}]`, TEXTS, POSITIONS, POSITIONS],
    ["REPLACE(a, b, c)", "replace(a, b, c)", TEXTS, ALL_PARTS, ALL_PARTS],
    [
      "JOIN(SPLIT(a, b), '|')",
      strict("array_to_string(string_split(a, b), '|')"),
      TEXTS,
      ALL_PARTS,
    ],
    ["SPLIT(a, b)", strict("string_split(a, b)"), TEXTS, PARTS],
    ["JOIN(a, ', ')", "coalesce(array_to_string(a, ', '), '')", INT_ARRAYS],
    ["CONCAT(a, b, c)", "concat(a, b, c)", TEXTS, INTS, BOOLS],
    ["CONCAT(a, ' ', b)", "concat(a, ' ', b)", ALL_DATES, UUIDS],
    [
      "EXTRACT(a, b)",
      "CASE WHEN regexp_matches(a, b) THEN regexp_extract(a, b) END",
      TEXTS,
      REGEXES,
    ],
    [
      "EXTRACT(a, b)",
      "CASE WHEN regexp_matches(a, b) THEN regexp_extract(a, b, 1) END",
      TEXTS,
      GROUPS,
    ],
  ],
  "Text tests": [
    ["CONTAINS", "contains(a, b)", ALL_PARTS],
    ["STARTSWITH", "starts_with(a, b)", ALL_PARTS],
    ["ENDSWITH", "ends_with(a, b)", ALL_PARTS],
    ["ICONTAINS", "contains(lower(a), lower(b))", ALL_PARTS],
    ["LIKE", "a LIKE b ESCAPE '\\'", LIKES],
    ["ILIKE", "lower(a) LIKE lower(b) ESCAPE '\\'", LIKES],
    ["MATCHES", "regexp_matches(a, b)", REGEXES],
  ].flatMap(([word, sql, pool]) => [
    [`a ${word} b`, holds(sql), TEXTS, pool],
    [`a NOT ${word} b`, `NOT ${holds(sql)}`, TEXTS, pool],
  ]),
  "Time": [
    ...[ALL_DATES, ALL_DATETIMES].flatMap((pool) => [
      ...["YEAR", "MONTH", "DAY"].map((name) => [`${name}(a)`, `${name}(a)`, pool]),
      ["WEEKDAY(a)", "isodow(a)", pool],
      [`FORMAT(a, '${DATE_CODES}')`, `strftime(a, '${DATE_CODES}')`, pool],
      ["TO_UNIX(a, 'microsecond')", "epoch_us(a)", pool],
    ]),
    ...[TIMES, ALL_DATETIMES].flatMap((pool) =>
      ["HOUR", "MINUTE", "SECOND"].map((name) => [`${name}(a)`, `${name}(a)`, pool])
    ),
    [`FORMAT(a, '${CLOCK_CODES}')`, `strftime(a, '${CLOCK_CODES}')`, ALL_DATETIMES],
    ["FORMAT(a, '%F é %T')", "strftime(a, '%Y-%m-%d é %H:%M:%S')", ALL_DATETIMES],
    ["TRUNC(a, b)", "date_trunc(b, a)", ALL_DATETIMES, of("str", ...UNITS)],
    ["TRUNC(a, b)", "date_trunc(b, a)::DATE", ALL_DATES, of("str", ...DAY_UNITS)],
    ["SHIFT(a, b, c)", "a + (b || ' ' || c)::INTERVAL", DATETIMES, SMALL, of("str", ...UNITS)],
    [
      "SHIFT(a, b, c)",
      "(a + (b || ' ' || c)::INTERVAL)::DATE",
      DATES,
      SMALL,
      of("str", ...DAY_UNITS),
    ],
    ["SHIFT(a, b, 'hour')", "a + to_hours(b)", DATES, SMALL],
    ["SHIFT(a, b, 'minute')", "a + to_minutes(b)", TIMES, SMALL],
    ["DIFF(a, b, c)", "date_sub(c, b, a)", ALL_DATETIMES, DATETIMES, of("str", ...UNITS)],
    ["DIFF(a, b, c)", "date_sub(c, b, a)", DATES, DATES, of("str", "hour", ...DAY_UNITS)],
    ["DIFF(a, b, c)", "date_sub(c, b, a)", TIMES, TIMES, of("str", ...CLOCK_UNITS)],
    [
      "FROM_UNIX(a)",
      "make_timestamp(a * 1000000)",
      of("int", 0, -1, 2 ** 31, 253402300799, -62135596800),
    ],
    ["FROM_UNIX(a, 'millisecond')", "epoch_ms(a)", of("int", -1, 1700000000123)],
    ["FROM_UNIX(a, 'microsecond')", "make_timestamp(a)", of("int", -1, 2n ** 53n + 1n)],
    ["TO_UNIX(a)", "epoch(date_trunc('second', a))::BIGINT", ALL_DATETIMES],
  ],
  "Casts": [
    ["INT(a)", "trunc(a)::BIGINT", FLOATS],
    ["TRY(INT(a))", "TRY_CAST(trunc(a) AS BIGINT)", FLOATS],
    ["INT(a)", "a::BIGINT", BOOLS],
    [
      "INT(a)",
      "a::BIGINT",
      of("str", "0", "-12", " 7 ", "+3", "1e3", "x", `${MOST}`, `${MOST + 1n}`),
    ],
    ["FLOAT(a)", "a::DOUBLE", INTS],
    ["FLOAT(a)", "a::DOUBLE", of("str", "0.1", "-.5", "2e-3", "inf", "-inf", "nan", "1 m")],
    ...[INTS, FINITE].map((pool) => ["BOOL(a)", "a::BOOLEAN", pool]),
    ["BOOL(a)", "a::BOOLEAN", of("str", "true", "FALSE", "t", "yes", "0", "maybe")],
    ...[INTS, BOOLS, ALL_DATES, TIMES, UUIDS].map((pool) => ["STR(a)", "a::VARCHAR", pool]),
    ["DATE(a)", "a::DATE", ALL_DATETIMES],
    ["DATE(a)", "a::DATE", of("str", "2024-02-29", "2023-02-29", "2024/1/2", "soon")],
    ["TIME(a)", "a::TIME", ALL_DATETIMES],
    ["TIME(a)", "a::TIME", of("str", "9:05", "23:59:59.999999", "25:00")],
    ["DATETIME(a)", "a::TIMESTAMP", ALL_DATES],
    [
      "TRY(DATETIME(a))",
      "TRY_CAST(a AS TIMESTAMP)",
      of("str", "2024-01-02 03:04:05.6", "2024-01-02", "x"),
    ],
    [
      "UUID(a)",
      "a::UUID",
      of("str", UUIDS.values[1].toUpperCase(), `{${UUIDS.values[1]}}`, "f81d"),
    ],
  ],
  "Arrays": [INT_ARRAYS, TEXT_ARRAYS].flatMap((pool) => [
    ["LENGTH(a)", "len(a)", pool],
    ["AT(a, b)", "a[CASE WHEN b < 0 THEN b ELSE b + 1 END]", pool, POSITIONS],
    ["SLICE(a, b, c)", `a[${from1("b")} + 1:${from1("c")}]`, pool, POSITIONS, POSITIONS],
  ]),
};
