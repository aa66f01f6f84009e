"""Decimals, bytes, nested values, constraint errors and frames."""

import json
import os
import pprint
import unittest
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from importlib.util import find_spec

import ziq


@dataclass
class Size:
    w: int
    cut: date


class ItemTest(unittest.TestCase):
    def setUp(self):
        self.db = ziq.Client(os.environ["ZIQ_TEST_URL"], os.environ["ZIQ_TEST_TOKEN"])
        self.addCleanup(self.db.close)
        self.db.run("DELETE Item {}")


class ValuesTest(ItemTest):
    def test_they_come_back_as_they_went(self):
        row = {
            "sku": "a",
            "price": Decimal("92233720368547758.07"),
            "weight": 0.1,
            "photo": bytes(range(256)),
            "size": {"w": 2**62, "cut": date(2024, 2, 29)},
            "parts": [{"cost": Decimal("0.10"), "mark": b"\0"}],
            "extra": {"id": 7, "items": [1.5, None, {"big": 2**70}], "text": "é"},
        }
        [id] = self.db.run("ADD Item $rows", rows=[row])
        [item] = self.db.run("GRAB Item {photo = $photo}", photo=bytearray(row["photo"]))
        self.assertEqual(repr(item), repr({"id": id, **row}))
        self.assertEqual(item.extra.items[2].big, 2**70)

    def test_a_decimal_suits_any_number_and_a_dataclass_is_an_object(self):
        script = "ADD Item (price = $n, weight = $n, size = $size) GRAB Item [price, weight, size]"
        [item] = self.db.run(script, n=Decimal("1.5"), size=Size(1, date.min))
        self.assertEqual((str(item.price), item.weight, item.size.cut), ("1.50", 1.5, date.min))

    def test_nothing_is_changed_on_the_way(self):
        for script, value, reason in [
            ("ADD Item (sku = $x)", b"abc", "found bytes"),
            ("ADD Item (price = $x)", Decimal("0.001"), "does not fit"),
        ]:
            with self.assertRaisesRegex(ziq.QueryError, reason):
                self.db.run(script, x=value)
        with self.assertRaisesRegex(TypeError, "key that is not text"):
            self.db.run("ADD Item (extra = $x)", x={1: 2})

    def test_an_entity_that_holds_itself_is_only_its_id(self):
        [item] = self.db.run("ADD Item (photo = $b) GRAB Item", b=b"x")
        item["twins"] = [item, item]
        self.assertEqual(len(self.db.run("GRAB Item {id IN $all}", all=[item])), 1)
        with self.assertRaises(ziq.QueryError):
            self.db.run("ADD Item (extra = $x)", x=item)

    def test_members_named_like_methods(self):
        self.db.run("ADD Item (sku = 'a')")
        rows = self.db.run("GRAB Item [items: [1 2], keys: weight, get: true]")
        plain = {"items": [1, 2], "keys": None, "get": True}
        for options in [{}, {"indent": 2}, {"sort_keys": True}]:
            self.assertEqual(json.dumps(rows, **options), json.dumps([plain], **options))
        [row] = rows
        self.assertEqual((row.items, row.keys, row.get), ([1, 2], None, True))
        self.assertEqual((list(row.keys()), row.get("get")), (list(plain), True))
        self.assertEqual((dict(row), pprint.pformat(row)), (plain, pprint.pformat(plain)))

    def test_a_constraint_error_says_which(self):
        with self.assertRaises(ziq.QueryError) as caught:
            self.db.run("ADD Item (sku = 'a') (sku = 'a')")
        error = caught.exception
        self.assertEqual((error.kind, error.struct, error.members), ("unique", "Item", ["sku"]))


@unittest.skipUnless(os.environ.get("ZIQ_TEST_FRAMES"), "this needs pandas, pyarrow and Polars")
class FramesTest(ItemTest):
    QUERY = "GRAB Item [sku, price, n: size.w] {sku != $sku}"

    def setUp(self):
        super().setUp()
        self.db.run("ADD Item (sku = 'a', price = 1.5, size.w = $n) (sku = 'b')", n=2**62 + 1)

    def test_pandas(self):
        frame = self.db.frame(self.QUERY, sku="c")
        self.assertEqual(frame.iloc[0].tolist(), ["a", Decimal("1.50"), 2**62 + 1])
        self.assertEqual(frame.n.isna().tolist(), [False, True])
        self.assertEqual(self.db.pandas("GRAB Item [sku, price] {false}").shape, (0, 2))

    def test_polars(self):
        frame = self.db.polars(self.QUERY, sku="c")
        self.assertEqual(frame.rows(), [("a", Decimal("1.50"), 2**62 + 1), ("b", None, None)])
        with self.assertRaises(ziq.QueryError):
            self.db.polars("GRAB Itme")


@unittest.skipIf(find_spec("pandas") or find_spec("polars"), "a library for frames is installed")
class NoFramesTest(ItemTest):
    def test_nothing_runs_without_a_library(self):
        with self.assertRaisesRegex(ImportError, "pip install"):
            self.db.frame("ADD Item (sku = 'a')")
        self.assertEqual(self.db.run("GRAB Item"), [])
