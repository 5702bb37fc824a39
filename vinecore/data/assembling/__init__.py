"""Stage 4, assemble: from the rows of any number of files to a ``Network``."""

import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore.data.applying.places import ROWS
from vinecore.data.assembling import checks
from vinecore.data.assembling.absent import check_dry_days, with_absent_days
from vinecore.data.assembling.guard import Guard
from vinecore.data.assembling.observations import Assembly
from vinecore.data.assembling.places import MOVE_KM, settle_places
from vinecore.data.assembling.quantity import kind_and_unit
from vinecore.data.options import Options
from vinecore.data.rows import Rows
from vinecore.network import Network
from vinecore.network.ids import id_key
from vinecore.stats import geometry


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
    assembly = Assembly(name, pieces, column_of, ids.tolist(), moved, options)
    observations = assembly.observations()
    has_row = pd.DataFrame(assembly.has_row(observations.shape), *observations.axes)
    if options.absent is not None:
        observations = with_absent_days(name, observations, has_row, options)
    _warn_of_flagged_values(name, pieces)
    kind, unit = kind_and_unit(name, pieces, options)
    variable, stated_fractions = pieces[0].layout.variable, (unit or "").startswith("0.")
    in_tenths = not stated_fractions and checks.warn_of_tenths(name, variable, observations)
    checks.check_daily(name, observations)
    guard = Guard.of(name, pieces, options)
    # A provider with rules of its own lists its dry days.
    may_lack_dry_days = options.absent is None and not pieces[0].layout.provider
    pieces.clear()
    network = Network(places, observations, kind=kind, unit=unit)
    if "" in (options.missing or ()):
        network = network._holding(network._quantity._replace(codes_are_real=True))
    # In tenths most values would be impossible, and the reason has been given.
    if not in_tenths or options.scale:
        guard.check(network)
    if may_lack_dry_days and network.kind == "rain":
        check_dry_days(name, observations, has_row, options)
    return network


def _warn_of_flagged_values(name: str, pieces: list[Rows]) -> None:
    counts: Counter[str] = Counter()
    for piece in pieces:
        counts[piece.layout.flagged_for] += piece.failed
    for reason, count in (+counts).items():
        values_are = "1 value is a gap" if count == 1 else f"{count:,} values are gaps"
        warn(f"{name}: {values_are}, {reason}")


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
    ids |= _in_one_spelling(sites)
    return Listed(name, sites.rename(index=ids), dict(ids))


def _spelling_key(label: str) -> str:
    """An id without its letter case, the width of its letters and a closing full stop."""
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def _in_one_spelling(sites: pd.DataFrame) -> dict[str, str]:
    """AACHEN and Aachen are one station if they stand at one place. The commoner spelling holds."""
    sites = sites[~sites.index.str.isdigit()].dropna(subset=["lon", "lat"])
    if sites.index.map(_spelling_key).nunique() == sites.index.nunique():
        return {}
    ids: dict[str, str] = {}
    for _, same in sites.groupby(_spelling_key):
        if same.index.nunique() > 1 and geometry.distances(same, same).max() <= MOVE_KM:
            ids |= dict.fromkeys(same.index, same[ROWS].groupby(level=0).sum().idxmax())
    return ids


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
