def test_an_output_does_not_replace_a_file_deep_in_an_input_folder(run, tmp_path):
    (tmp_path / "values" / "2023").mkdir(parents=True)
    (tmp_path / "observations.csv").rename(tmp_path / "values" / "2023" / "all.csv")
    assert "would overwrite" in run("fill stations.csv values -o values/2023/all.csv", 1).err
