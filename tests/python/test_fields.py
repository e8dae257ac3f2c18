"""The half-plane of an axisymmetric run, in NumPy and as VTK reads it."""

from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
import streamer_discharge as sd
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

COARSE = {
    "geometry.model": "axisymmetric",
    "initial.electrons": 1e12,
    "initial.positive_ions": 1e12,
    "initial.seeds.0.peak": 1e19,
    "numerics.levels": 9,
    "numerics.radial_cells": 48,
    "output.times": ["10 ps"],
    "output.end": "30 ps",
}


def test_vtk_reads_the_series(tmp_path):
    result = sd.run("paper-streamer", COARSE)
    result.save(tmp_path / "run")
    series = list(ElementTree.parse(tmp_path / "run/fields/fields.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in series] == [1e-11, 3e-11]
    for index, (entry, snapshot) in enumerate(zip(series, result.summary["snapshots"], strict=True)):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(tmp_path / "run/fields" / entry.get("file")))
        reader.Update()
        grid = reader.GetOutput()
        electrons, volumes = (
            vtk_to_numpy(grid.GetCellData().GetArray(name)).astype(float)
            for name in ["electrons_m3", "volume_m3"]
        )
        assert electrons @ volumes == pytest.approx(snapshot["electron_count"], rel=1e-6)
        assert np.array_equal(electrons, result.fields(index)["electrons_m3"].ravel())
        vectors = vtk_to_numpy(grid.GetCellData().GetVectors())
        assert np.array_equal(vectors[:, 1], result.fields(index)["field_z_V_m"].ravel())
        assert [grid.GetCell(48).GetPointId(corner) for corner in range(4)] == [49, 50, 99, 98]
        r, z, _ = vtk_to_numpy(grid.GetPoints().GetData()).reshape(snapshot["cells"] + 1, 49, 3).T
        assert not r[0].any() and not z[:, 0].any()
        # The last row of corners is the hyperboloid.
        assert z[:, -1] ** 2 == pytest.approx(1e-4 + r[:, -1] ** 2 * 1e-2 / 324e-6, rel=1e-5)


def test_a_simulation_shows_its_half_plane():
    simulation = sd.Simulation("paper-streamer", COARSE)
    simulation.advance()
    present, stored = simulation.fields(), simulation.result().fields()
    assert present["potential_V"].shape == (simulation.snapshot["cells"], 48)
    assert present["potential_V"][-1, 0] == pytest.approx(13e3, rel=0.02)
    assert stored["field_z_V_m"] == pytest.approx(present["field_z_V_m"], rel=1e-6)
    assert sd.Simulation("paper-streamer").fields() == {}


def test_runs_in_several_threads_share_the_cores_and_agree():
    longer = COARSE | {"numerics.adaptive_mesh": False, "output.end": "0.3 ns"}
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda threads: sd.run("paper-streamer", longer, threads=threads), [None, 1, 3])
        first, *others = (run.summary["snapshots"] for run in runs)
    assert others == [first, first]


def test_the_species_of_a_list_are_among_the_fields():
    result = sd.run("paper-streamer", COARSE | {"chemistry.reactions": "dry-air"})
    fields, counts = result.fields(), result.summary["snapshots"][-1]["species_count"]
    assert np.sum(fields["N2(C)_m3"] * fields["volume_m3"]) == pytest.approx(counts["N2(C)"], rel=1e-5)
    assert counts["N2(C)"] > 0 and result.reactions["events_count"].max() > 0
