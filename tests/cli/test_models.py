import vinecore as vc


def test_the_models_flags_reach_their_options(run):
    run("fit TABLES -o vine.json --no-sites --no-screen")
    run("fit TABLES -o kriging.json --model kriging --calibrate")
    vine = vc.load("vine.json")
    assert (vine.sites, vine.screen, vc.load("kriging.json").calibrate) == (False, False, True)
    assert "absent.tif" in run("fit TABLES -o vine.json --terrain absent.tif", 1).err
    assert "--no-sites does not" in run("validate TABLES --model kriging --no-sites", 1).err
