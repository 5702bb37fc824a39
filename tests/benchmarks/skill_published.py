"""LocalVine on the Croatian folds of Sekulić et al. (2020, Remote Sensing 12, 1687)."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import networks
from tests.benchmarks.tables import markdown

FOLDER = "croatia-2008-published"
# Computed from the predictions that the authors saved: the RMSE in °C, and the number of values.
PUBLISHED = {"Their random forest (RFSI)": (1.399, 50_354), "Inverse distance": (1.753, 55_746)}


def main(pages, cases):
    if "Croatia" not in cases or not (networks.SHARED_DATA / FOLDER).is_dir():
        return
    network = networks.read(FOLDER)
    fold_of = pd.read_csv(networks.SHARED_DATA / FOLDER / "folds.csv", dtype=str)
    groups = [ids for _, ids in fold_of.groupby("fold")["station"]]
    case = networks.Case(FOLDER, "°C", tuple((network.drop(g), network.select(g)) for g in groups))
    rows = []
    for model in vc.LocalVine(), vc.Kriging():
        errors = (case.predict(model).mean() - case.observed).stack().dropna()
        rows.append([f"`{model!r}`", f"{np.sqrt((errors**2).mean()):.2f} °C", f"{len(errors):,}"])
    rows += [[name, f"{rmse:.2f} °C", f"{count:,}"] for name, (rmse, count) in PUBLISHED.items()]
    pages.text("published", markdown(["Method", "RMSE", "Values scored"], rows), "book/skill.md")
