"""Stage 4, assemble: from the rows of any number of files to a ``Network``."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore.data.assembling import checks
from vinecore.data.assembling.observations import Assembly
from vinecore.data.assembling.places import settle_places
from vinecore.data.assembling.quantity import kind_and_unit
from vinecore.data.options import Options
from vinecore.data.rows import Rows
from vinecore.network import Network
from vinecore.network.ids import id_key


class Listed(NamedTuple):
    """A list of stations as ``read_places`` gives it, and the id of each label in the rows."""

    name: str
    places: pd.DataFrame
    ids: dict[str, str | None]


def assemble(name: str, pieces: list[Rows], listed: Listed | None, options: Options) -> Network:
    """The network of these rows. Without a list, they must describe their own places."""
    checks.check_units(name, pieces)
    checks.check_scales(pieces)
    checks.check_one_variable(name, pieces, options)
    listed = listed or _own_places(name, pieces)

    def days_of(station: str) -> np.ndarray:
        days = [np.zeros(0, "datetime64[D]")]
        for piece in pieces:
            if any(own := [listed.ids[label] == station for label in piece.labels]):
                present = np.array(own)[piece.label] & ~np.isnan(piece.value)
                days.append(np.broadcast_to(piece.day, present.shape)[present])
        return np.unique(np.concatenate(days))

    places, moved = settle_places(listed.places, listed.name, "station", options, days_of)
    if "elevation" not in places:
        places = _with_own_elevations(places, listed, pieces)
    codes, ids = pd.factorize(pd.Series(_located(name, listed.ids, set(places.index), options)))
    column_of = dict(zip(listed.ids, codes.tolist(), strict=True))
    observations = Assembly(name, pieces, column_of, ids.tolist(), moved, options).observations()
    if failed := sum(piece.failed for piece in pieces):
        values_are = "1 value is a gap" if failed == 1 else f"{failed:,} values are gaps"
        warn(f"{name}: {values_are}, having failed the provider's quality control")
    checks.check_whole_units(name, pieces[0].layout.variable, observations)
    checks.check_daily(name, observations)
    kind, unit = kind_and_unit(name, pieces, options)
    pieces.clear()
    return Network(places, observations, kind=kind, unit=unit)


def labels_of(pieces: list[Rows]) -> list[str]:
    """All names that the rows have for their stations."""
    return list(dict.fromkeys(label for piece in pieces for label in piece.labels))


def _own_places(name: str, pieces: list[Rows]) -> Listed:
    frames, labels = [p.places for p in pieces if p.places is not None], labels_of(pieces)
    shared = set.intersection(*(set(frame) for frame in frames)) | {"elevation", "name"}
    sites = pd.concat(frames)
    # 44 and 00044 are one station.
    longest = {id_key(label): label for label in sorted(labels, key=len) if label.isdigit()}
    ids = {label: longest.get(id_key(label), label) for label in labels}
    sites = sites.loc[sites.index.isin(labels), [column for column in sites if column in shared]]
    return Listed(name, sites.rename(index=ids), dict(ids))


def _with_own_elevations(places: pd.DataFrame, listed: Listed, pieces: list[Rows]) -> pd.DataFrame:
    """Places with the elevations that the files of observations state, if they do."""
    own = (piece.places for piece in pieces if piece.places is not None)
    heights = [frame["elevation"] for frame in own if "elevation" in frame]
    stated = pd.concat(heights).dropna().rename(index=listed.ids) if heights else pd.Series()
    if stated.empty:
        return places
    warn(f"{listed.name} has no elevation, so those in the files of observations were taken")
    return places.assign(elevation=stated[~stated.index.duplicated()].reindex(places.index))


def _located(
    name: str, ids: dict[str, str | None], located: set[str], options: Options
) -> list[str | None]:
    """Each label's column in the observations, or nothing if it has no coordinates."""
    ids = {label: each if each in located else None for label, each in ids.items()}
    if unknown := [repr(label) for label, each in ids.items() if each is None]:
        cause = f"{name}: the table of stations has no coordinates for {listing(unknown)}"
        if not options.skip_unlocated:
            kept = f"{len(ids) - len(unknown):,} of the {len(ids):,} stations"
            skip = option("skip_unlocated", True)
            raise ValueError(f"{cause}; add them, or say " + skip + f" to read only {kept}")
        warn(f"{cause}, whose values are left out")
    # Of 44 and 00044, keep the spelling that no spreadsheet has shortened.
    longest = {each: each for each in ids.values()}
    for label, each in ids.items():
        if each and label.isdigit() and id_key(label) == id_key(each):
            longest[each] = max(longest[each] or each, label, key=len)
    return [longest[each] for each in ids.values()]
