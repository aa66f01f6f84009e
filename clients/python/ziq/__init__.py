"""A client for the ziq database.

>>> with Client.open("shop") as db:
...     for user in db.run("GRAB User {age > $age}", age=40):
...         print(user.name, user.born.year)
"""

from ._client import Client
from ._errors import AccessError, Error, QueryError, ServerError
from ._row import Row

__all__ = ["AccessError", "Client", "Error", "QueryError", "Row", "ServerError"]
