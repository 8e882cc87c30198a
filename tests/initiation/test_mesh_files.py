import io

import meshio
import numpy as np
import pytest

from beachmark_engine.errors import InputError
from tests.initiation.fields import equation_12, request
from tests.support import changed, codes, run

CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], dtype=float)
BOX = CUBE * [2, 3, 4] + 1000
SOLIDS = {
    "hexahedron": [[0, 1, 2, 3, 4, 5, 6, 7]],
    "wedge": [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]],
    "pyramid": [[0, 1, 2, 3, 6], [0, 4, 5, 1, 6], [0, 3, 7, 4, 6]],
    "tetra": [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]],
}


def run_file(content, name, unit="mm^2", artifacts=None):
    stored = {"content": np.frombuffer(content, np.uint8), "filename": np.frombuffer(name.encode(), np.uint8)}
    changes = {"mesh.elements": {"dataset": "mesh"}, "mesh.size_unit": unit, "field.reference_size.unit": unit}
    return run(
        changed(request([1], [1]), changes), datasets={"mesh": stored}, artifacts={} if artifacts is None else artifacts
    )


@pytest.fixture
def run_mesh(tmp_path):
    def through_a_file(mesh, unit="mm^2", name="part.vtu", file_format=None, **more):
        mesh.write(tmp_path / name, file_format)
        return run_file((tmp_path / name).read_bytes(), name, unit, **more)

    return through_a_file


def uniform(points, shape, cells):
    return meshio.Mesh(points, [(shape, cells)], cell_data={"parameter": [np.full(len(cells), 400.0)]})


@pytest.mark.parametrize("shape", SOLIDS)
def test_every_solid_gives_the_volume_and_the_surface_of_a_box(run_mesh, shape):
    volume, surface = (run_mesh(uniform(BOX, shape, SOLIDS[shape]), unit) for unit in ("mm^3", "mm^2"))
    assert (volume.total_size.value, surface.total_size.value) == pytest.approx((24, 52))
    assert surface.probability == pytest.approx(equation_12([52], [400], 2e5))
    assert (codes(volume), codes(surface)) == (set(), {"surface_from_solids"})


def test_a_warped_hexahedron_has_its_exact_volume(run_mesh):
    points = CUBE.copy()
    points[6, 2] = 2
    assert run_mesh(uniform(points, "hexahedron", SOLIDS["hexahedron"]), "mm^3").total_size.value == pytest.approx(1.25)


def test_collapsed_hexahedra_share_their_faces(run_mesh):
    halves = [[0, 1, 2, 2, 4, 5, 6, 6], [0, 2, 3, 3, 4, 6, 7, 7]]
    assert run_mesh(uniform(BOX, "hexahedron", halves)).total_size.value == pytest.approx(52)


def test_lines_give_a_length(run_mesh):
    assert run_mesh(uniform(BOX, "line", [[0, 1], [1, 6]]), "mm").total_size.value == pytest.approx(7)


@pytest.mark.parametrize(
    ("name", "file_format"),
    [("a.VTU", "vtu"), ("a.vtk", None), ("a.msh", "gmsh22"), ("a.ply", None), ("a.avs", None), ("a.tec", None)],
)
def test_point_values_are_averaged_in_every_format(run_mesh, name, file_format):
    triangles = np.array([[0, 1, 2], [0, 2, 3]], dtype=np.int32)
    mesh = meshio.Mesh(BOX[:4], [("triangle", triangles)], point_data={"parameter": np.array([300.0, 600, 300, 450])})
    result = run_mesh(mesh, name=name, file_format=file_format)
    assert result.probability == pytest.approx(equation_12([3, 3], [400, 350], 2e5))


def test_the_map_opens_as_vtu_with_each_cells_probability(run_mesh, tmp_path):
    blocks = [("quad", [[0, 1, 2, 3]]), ("line", [[0, 1]]), ("triangle", [[0, 1, 5]])]
    artifacts = {}
    result = run_mesh(
        meshio.Mesh(BOX, blocks, cell_data={"parameter": [[350.0], [999.0], [420.0]]}), artifacts=artifacts
    )
    assert (result.files, codes(result)) == (list(artifacts), {"cells_left_out"})
    (tmp_path / "map.vtu").write_bytes(artifacts["hazard-map.vtu"].content)
    found = np.concatenate(meshio.read(tmp_path / "map.vtu").cell_data["probability"])
    assert found == pytest.approx([equation_12([6], [350], 2e5), equation_12([4], [420], 2e5)])
    table = np.genfromtxt(io.BytesIO(artifacts["hazard-map.csv"].content), delimiter=",", names=True)
    assert table["y"] == pytest.approx([1001.5, 1000])


def test_a_table_with_coordinates_gives_a_vtu_too():
    result = run(
        changed(request([1, 1], [300, 400]), {"mesh.elements.columns.x": [0, 5], "mesh.elements.columns.y": [1, 2]})
    )
    assert (result.files[-1], result.hot_spots[0].position) == ("hazard-map.vtu", [5, 2, 0])


@pytest.mark.parametrize("name", ["a.xdmf", "a.inp", "a.pvtu", "a.xml", "a.node", "a.bdf", "a"])
def test_formats_that_refer_to_other_files_are_refused(name):
    with pytest.raises(InputError, match="Export the result as VTU"):
        run_file(b"", name)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh", ".ply", ".avs", ".tec"])
@pytest.mark.parametrize("content", [b"", b"no mesh\n", b"ply\nformat ascii 1.0\n", b'VARIABLES = "X", "Y"\n'])
@pytest.mark.filterwarnings("ignore:genfromtxt")
def test_a_damaged_file_is_refused(suffix, content):
    with pytest.raises(InputError, match=r"mesh\.elements"):
        run_file(content, f"part{suffix}")


@pytest.mark.parametrize(
    ("mesh", "unit", "advice"),
    [
        (uniform(BOX, "quad", [[0, 1, 2, 3]]), "mm^3", "asks for solids"),
        (uniform(BOX, "quad", [[0, 1, 2, 9]]), "mm^2", "names a point"),
        (meshio.Mesh(BOX, [("quad", [[0, 1, 2, 3]])], {"mises": np.ones(8)}), "mm^2", "Its arrays are: mises"),
        (meshio.Mesh(BOX, [("quad", [[0, 1, 2, 3]])], {"parameter": np.ones((8, 6))}), "mm^2", "tensor"),
    ],
)
def test_a_mesh_without_what_is_needed_is_refused(run_mesh, mesh, unit, advice):
    with pytest.raises(InputError, match=advice):
        run_mesh(mesh, unit)


def test_a_text_file_cut_within_its_last_number_is_warned_of(tmp_path):
    uniform(BOX, "quad", [[0, 1, 2, 3]]).write(tmp_path / "part.vtk", binary=False)
    content = (tmp_path / "part.vtk").read_bytes()
    assert codes(run_file(content, "part.vtk")) == set()
    assert "file_may_be_cut" in codes(run_file(content.rstrip()[:-3], "part.vtk"))
