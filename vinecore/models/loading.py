"""From a model file back to the model."""

import vinecore
from vinecore._utils.types import FilePath
from vinecore.models import files
from vinecore.models.base import Model
from vinecore.models.preparation import Preparation


def load(path: FilePath) -> Model:
    """Read a model that its ``save`` method wrote.

    A file of this version predicts exactly as the saved model did. For a file of an earlier
    version, the page "The model file" states the bound.

    The file is data only: reading it runs no code from it. A truncated, changed, foreign or
    newer file raises ``ValueError``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import vinecore as vc
    >>> model = vc.Kriging().fit(vc.load_study("eastern-us").held_out)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model.save(pathlib.Path(folder, "model.json"))
    ...     vc.load(pathlib.Path(folder, "model.json")).range_km == model.range_km
    True
    """
    stored = files.read(path)
    with files.blaming(path, stored.model):
        kind: type[Model] = getattr(vinecore, stored.model)
        model = kind(**kind._former_options | stored.options)
        model._take(Preparation(model._station_rules, stored.network, stored.left_out))
        model._restore_whole(stored.state)
    return model
