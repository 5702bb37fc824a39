import pytest

import vinecore as vc
from tests import simulated

PLACES = simulated.places(2, seed=5)


def refitted(model, change=lambda values: values, **stated):
    network = model.network
    return vc.Kriging().fit(vc.Network(network.stations, change(network.observations), **stated))


def refused(message, **options):
    with pytest.raises(ValueError, match=message):
        vc.predict_weather(PLACES, **options)


def test_models_in_the_wrong_place(models):
    low, mean, high, rain = models.values()
    refused("tasmin must lie below tasmax.*models swapped", tasmin=high, tasmax=low)
    refused("tas must lie below tasmax", tas=high, tasmax=mean)
    refused("or the same", tasmin=low, tasmax=low)
    refused("tasmin needs a model of temperature.*rain in mm", tasmin=rain)
    refused("pr needs a model of rain", pr=low)
    with pytest.warns(vc.VinecoreWarning):
        refused("negative rain", pr=vc.Kriging().fit(rain.network))
    swapped = {"tasmin": high.network, "tasmax": low.network}
    refused("given observations swapped", tasmin=low, tasmax=high, given=swapped)


def test_a_swap_is_found_between_networks_without_a_common_station(models):
    ids = models["tas"].network.stations.index
    warm = refitted(models["tasmax"], lambda values: values + 8, unit="degC").network
    halves = warm.select(ids[:10]), models["tasmin"].network.select(ids[10:])
    refused("swapped", tasmin=vc.Kriging().fit(halves[0]), tasmax=vc.Kriging().fit(halves[1]))


def test_units(models):
    fahrenheit = refitted(models["tasmax"], lambda values: 1.8 * values + 32, unit="degF")
    refused("tasmin in degC, tasmax in degF", tasmin=models["tasmin"], tasmax=fahrenheit)
    reaumur = refitted(models["tas"], lambda values: 0.8 * values, kind="temperature", unit="°Ré")
    refused('unit of tas is °Ré.*unit="degC"', tas=reaumur)


def test_different_days_need_dates(models):
    shorter = refitted(models["tas"], lambda values: values[5:], unit="degC")
    both = {"tas": shorter, "pr": models["pr"]}
    refused(r"different days \(tas 2020-01-06 to 2020-02-09, pr 2020-01-01 to", **both)
    refused("tas: no observations for 2020-01-02", **both, dates="2020-01-02")
    dates = iter(shorter.network.observations.index)
    assert vc.predict_weather(PLACES, **both, dates=dates).sizes["time"] == 35


def test_other_bad_options(models):
    model = models["tas"]
    refused("at least one of")
    refused("not fitted", tas=vc.Kriging())
    refused("must be a fitted model, not a Network", tas=model.network)
    refused("members must be a whole number", tas=model, members=0)
    refused("a Network for each variable", tas=model, given=model.network)
    refused("given has pr", tas=model, given={"pr": model.network})
    refused("goes with a grid", tas=model, crs=4326)
