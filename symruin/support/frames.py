"""Results as pandas tables. pandas is not a dependency, so it is looked for only here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from symruin.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(rows: Sequence[Mapping[str, object]]) -> DataFrame:
    try:
        import pandas
    except ImportError:
        raise InputError("a DataFrame needs pandas: run pip install pandas") from None
    return pandas.DataFrame(list(rows))
