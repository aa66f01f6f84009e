"""Seeded Arrow tables of every type, and the JSON that ziq should make of them."""
import base64, datetime as dt, decimal, json, random, uuid
import pyarrow as pa

decimal.getcontext().prec = 80
POINT = pa.struct([("x", pa.int32()), ("a.b", pa.string()), ("tags", pa.list_(pa.string()))])
TYPES = {
    "flag": pa.bool_(), "i8": pa.int8(), "u16": pa.uint16(), "i32": pa.int32(), "u32": pa.uint32(),
    "i64": pa.int64(), "f32": pa.float32(), "f64": pa.float64(), "text": pa.string(),
    "day": pa.date32(), "clock": pa.time64("us"), "ms": pa.timestamp("ms"),
    "us": pa.timestamp("us", "UTC"), "ns": pa.timestamp("ns"), "price": pa.decimal128(9, 2),
    "exact": pa.decimal128(18, 4), "key": pa.uuid(), "ints": pa.list_(pa.int64()), "point": POINT,
    "points": pa.list_(POINT), "grid": pa.list_(pa.list_(pa.int32())),
    "deep": pa.struct([("in", POINT), ("map", pa.map_(pa.string(), pa.list_(pa.int32())))]),
}


def value(kind, draw, nulls):
    t = pa.types
    if draw.random() < nulls: return None
    some = lambda make: [make(i) for i in range(draw.choice([0, 1, 1, 2, 5]))]
    if kind == pa.uuid(): return draw.randbytes(16)
    if t.is_boolean(kind): return draw.random() < 0.5
    if t.is_integer(kind):
        bits = draw.choice([3, kind.bit_width])
        return draw.getrandbits(bits) - (2 ** (bits - 1) if t.is_signed_integer(kind) else 0)
    if t.is_floating(kind): return draw.randint(-4000, 4000) / 8
    if t.is_string(kind): return draw.choice(["", "a", "é東😀", "x" * 70, f"word {draw.randint(0, 999)}"])
    if t.is_decimal(kind):
        return decimal.Decimal(draw.randint(1 - 10**kind.precision, 10**kind.precision - 1)).scaleb(-kind.scale)
    if t.is_temporal(kind):
        years = 200 if kind == pa.timestamp("ns") else draw.choice([50, 1900])
        at = dt.datetime(1970, 1, 1) + dt.timedelta(milliseconds=draw.randint(-years, years) * 31_000_000_123)
        return at.date() if t.is_date(kind) else at.time() if t.is_time(kind) else at
    if t.is_map(kind): return some(lambda i: (f"k{i}", value(kind.item_type, draw, nulls)))
    if t.is_list(kind): return some(lambda _: value(kind.value_type, draw, nulls))
    return {field.name: value(field.type, draw, nulls) for field in kind}


def table(rows, nulls, seed=1):
    draw = random.Random(seed)
    return pa.table({n: pa.array([value(k, draw, nulls) for _ in range(rows)], k) for n, k in TYPES.items()})


def text(v):
    if isinstance(v, dict): return "{" + ",".join(f"{json.dumps(k)}:{text(x)}" for k, x in v.items()) + "}"
    if isinstance(v, list): return "[" + ",".join(map(text, v)) + "]"
    if isinstance(v, decimal.Decimal): return format(v, "f")
    if isinstance(v, (dt.datetime, dt.time)):
        iso = v.replace(tzinfo=None).isoformat(timespec="microseconds").rstrip("0").rstrip(".")
        return json.dumps(iso + "Z" * isinstance(v, dt.datetime))
    if isinstance(v, bytes): return json.dumps(base64.b64encode(v).decode())
    return json.dumps(str(v) if isinstance(v, (dt.date, uuid.UUID)) else v)


def expect(rows, path):
    with open(path, "w") as out: out.write(text(rows.to_pylist(maps_as_pydicts="strict")))
