"""DuckDB's side of TPC-H. Run by load.ts, as: duck.py load|answer FOLDER, or duck.py sql."""

import json
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

OFFER_KEY = "{0}_partkey * 4294967296 + {0}_suppkey"

# Each struct of tpch.schema, as a query on its table. A link is given by its target's key.
STRUCTS = {
    "Region": "key: r_regionkey, name: r_name FROM region",
    "Nation": "key: n_nationkey, name: n_name, region: n_regionkey FROM nation",
    "Supplier": """key: s_suppkey, name: s_name, address: s_address, nation: s_nationkey,
        phone: s_phone, balance: s_acctbal, comment: s_comment FROM supplier""",
    "Customer": """key: c_custkey, name: c_name, address: c_address, nation: c_nationkey,
        phone: c_phone, balance: c_acctbal, segment: c_mktsegment, comment: c_comment
        FROM customer""",
    "Part": """key: p_partkey, name: p_name, maker: p_mfgr, brand: p_brand, type: p_type,
        size: p_size, container: p_container FROM part""",
    "Offer": f"""key: {OFFER_KEY.format("ps")}, part: ps_partkey, supplier: ps_suppkey,
        available: ps_availqty, cost: ps_supplycost FROM partsupp""",
    "Order": """key: o_orderkey, customer: o_custkey, status: o_orderstatus, total: o_totalprice,
        placed: o_orderdate, priority: o_orderpriority, ship_priority: o_shippriority,
        comment: o_comment FROM orders""",
    "Line": f""""order": l_orderkey, part: l_partkey, supplier: l_suppkey,
        offer: {OFFER_KEY.format("l")}, quantity: l_quantity::INT, price: l_extendedprice,
        discount: l_discount, tax: l_tax, flag: l_returnflag, status: l_linestatus,
        shipped: l_shipdate, promised: l_commitdate, received: l_receiptdate,
        instruction: l_shipinstruct, mode: l_shipmode FROM lineitem""",
}


def connect(folder):
    import duckdb

    return duckdb.connect(str(Path(folder, "tpch.duckdb")))


def load(folder):
    """Makes a table of each Parquet file, then writes the same rows as a CSV file per struct."""
    connection = connect(folder)
    for file in Path(folder).glob("*.parquet"):
        connection.read_parquet(str(file)).create(file.stem)
        file.unlink()
    for struct, query in STRUCTS.items():
        # An import drops the spaces round a text that has no quotes.
        csv = str(Path(folder, f"{struct}.csv"))
        connection.sql(f"SELECT {query}").write_csv(csv, header=True, quoting="all")


def sql():
    packages = ROOT / ".tools/tpch"
    sys.path.insert(0, str(packages))
    import duckdb

    connection = duckdb.connect()
    connection.load_extension(str(next(packages.glob("duckdb_extension_tpch/extensions/*/tpch.*"))))
    rows = connection.sql("SELECT query FROM tpch_queries() ORDER BY query_nr").fetchall()
    print(json.dumps([query for (query,) in rows]))


def answer(folder):
    """Prints the rows of each query in the JSON array on standard input."""
    connection = connect(folder)
    answers = [connection.sql(query).fetchall() for query in json.load(sys.stdin)]
    print(json.dumps(answers, default=lambda v: v.isoformat() if hasattr(v, "year") else float(v)))


{"load": load, "sql": sql, "answer": answer}[sys.argv[1]](*sys.argv[2:])
