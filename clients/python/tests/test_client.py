"""Run by tests/clients/, which starts the server and sets the ZIQ_TEST_ variables."""

import copy
import json
import math
import os
import pickle
import unittest
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time, timedelta, timezone
from uuid import UUID

import ziq

URL = os.environ["ZIQ_TEST_URL"]
TOKEN = os.environ["ZIQ_TEST_TOKEN"]
COMMAND = json.loads(os.environ["ZIQ_TEST_COMMAND"])


class RemoteTest(unittest.TestCase):
    def setUp(self):
        self.db = ziq.Client(URL, TOKEN)
        self.addCleanup(self.db.close)
        self.db.run("DELETE User {}")

    def test_every_type_comes_back_as_it_went(self):
        values = {
            "name": "2024-01-31 'é\"\\ 😀",
            "age": -(2**63),
            "score": 3.0,
            "admin": True,
            "born": date(1, 2, 3),
            "wakes": time(6, 30, 0, 120000),
            "seen": datetime(9999, 12, 31, 23, 59, 59, 999999, timezone.utc),
            "items": [2**63 - 1, 0],
        }
        edits = ", ".join(f"{name} = ${name}" for name in values)
        [id] = self.db.run(f"ADD User ({edits})", **values)
        [user] = self.db.run("GRAB User {id = $id}", id=id)
        self.assertIsInstance(id, UUID)
        self.assertEqual(user, {"id": id, **values})
        for name, value in values.items():
            self.assertIs(type(getattr(user, name)), type(value), name)
        self.assertEqual(pickle.loads(pickle.dumps(user)), user)
        self.assertEqual(copy.deepcopy(user).items, values["items"])
        with self.assertRaisesRegex(AttributeError, "no member 'nmae'"):
            _ = user.nmae

    def test_unusual_floats(self):
        for score in [math.inf, -math.inf, math.nan, -0.0, 1e20, 5e-324]:
            [id] = self.db.run("ADD User (score = $score)", score=score)
            [user] = self.db.run("GRAB User [score] {id = $id}", id=id)
            self.assertEqual(repr(user.score), repr(score))

    def test_zones_and_nulls(self):
        east = datetime(2024, 1, 1, 2, tzinfo=timezone(timedelta(hours=2)))
        self.db.run(
            "ADD User (seen = $a) (seen = $b) (seen = $c)", a=east, b=datetime(2024, 1, 1), c=None
        )
        self.assertEqual([user.seen for user in self.db.run("GRAB User")], [east, east, None])

    def test_links_and_several_results(self):
        self.db.run("ADD User (name = $script, born = 2000/01/31)", script="Ann")
        ann = self.db.run("GRAB User")[0]
        added, [bob] = self.db.run_all(
            "ADD User (name = 'Bob', best = $ann, friends = $all)"
            "GRAB User [id, best, friends [born]] {name = 'Bob'}",
            ann=ann,
            all=(ann,),
        )
        self.assertEqual(added, [bob.id])
        self.assertEqual(bob.best.name, "Ann")
        self.assertEqual(bob.friends[0].born, date(2000, 1, 31))
        self.assertIn("friends: []User", self.db.schema())

    def test_errors(self):
        with self.assertRaises(ziq.QueryError) as caught:
            self.db.run("GRAB User\n  {nme = 'x'}")
        error = caught.exception
        self.assertEqual((error.status, error.line, error.column), (400, 2, 4))
        self.assertIn("name", error.hint)
        with ziq.Client(f"{URL}/#token=wrong") as db, self.assertRaises(ziq.AccessError):
            db.run("GRAB User")
        with self.assertRaisesRegex(TypeError, r"\$x is a complex"):
            self.db.run("GRAB User {name = $x}", x=1j)
        with self.assertRaisesRegex(ValueError, "Client.open"):
            ziq.Client("shop")

    def test_threads_share_a_client(self):
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda n: self.db.run("ADD User (age = $n)", n=n), range(40)))
        self.assertEqual(self.db.run("GRAB User [SUM(age)]")[0].sum_age, sum(range(40)))


class LocalTest(unittest.TestCase):
    def test_a_server_of_its_own(self):
        path = os.environ["ZIQ_TEST_DB"]
        with ziq.Client.open(path, command=COMMAND) as db:
            [id] = db.run("ADD User (name = 'Local')")
            process, url = db._servers[0]._process, db._servers[0].url
        self.assertEqual(process.returncode, 0)
        with self.assertRaisesRegex(ziq.ServerError, "closed"):
            db.run("GRAB User")
        with self.assertRaisesRegex(ziq.ServerError, "no answer"):
            ziq.Client(url, TOKEN).run("GRAB User")
        with ziq.Client.open(path, command=COMMAND, read_only=True) as db:
            self.assertEqual(db.run("GRAB User {id = $id}", id=id)[0].name, "Local")
            with self.assertRaises(ziq.AccessError):
                db.run("DELETE User {}")

    def test_failures_to_start(self):
        with self.assertRaisesRegex(ziq.ServerError, "no database here"):
            ziq.Client.open(os.environ["ZIQ_TEST_DB"] + "-missing", command=COMMAND)
        with self.assertRaisesRegex(ziq.ServerError, "cannot start"):
            ziq.Client.open("x", command="./no-such-program")
