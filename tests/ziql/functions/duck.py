"""Answers the questions on standard input with DuckDB, for duck.ts."""

import datetime
import json
import sys

import duckdb


def tagged(value):
    """JSON has no wide ints, no NaN and no moments, so each goes as a pair of kind and text."""
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, list):
        return ["array", [tagged(item) for item in value]]
    if isinstance(value, float):
        return ["float", repr(value)]
    if isinstance(value, (datetime.datetime, datetime.time)):
        text = value.isoformat(timespec="microseconds").rstrip("0").rstrip(".")
        return text + "Z" if isinstance(value, datetime.datetime) else text
    return ["int", str(value)] if isinstance(value, int) else str(value)


def answers(columns, rows, sql):
    """One value a row. A row that makes DuckDB fail is found by halving."""
    members = ", ".join(
        f"(cells ->> {i + 1})::{kind} AS {name}"
        if not kind.endswith("]")
        else f"(cells -> {i + 1})::{kind} AS {name}"
        for i, (name, kind) in enumerate(columns)
    )
    table = f"SELECT (cells ->> 0)::INT AS n, {members} FROM unnest(?::JSON::JSON[]) AS _(cells)"
    try:
        found = duckdb.execute(f"WITH t AS MATERIALIZED ({table}) {sql}", [json.dumps(rows)])
        return [tagged(value) for (value,) in found.fetchall()]
    except (duckdb.OutOfRangeException, duckdb.ConversionException):
        if len(rows) == 1:
            return [["error"]]
        half = len(rows) // 2
        return answers(columns, rows[:half], sql) + answers(columns, rows[half:], sql)


duckdb.execute("SET threads = 1")
print(json.dumps([answers(**question) for question in json.load(sys.stdin.buffer)]))
