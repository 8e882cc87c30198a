import meshio
import numpy as np
import pytest

from tests.initiation.fields import equation_12, request


def test_an_uploaded_mesh_gives_a_map_to_download(client, tmp_path):
    points = [[x, y, 0.0] for x in (0, 10, 30) for y in (0, 5)]
    cells, stresses = [("quad", [[0, 2, 3, 1], [2, 4, 5, 3]])], [400.0, 350.0]
    meshio.write(tmp_path / "part.vtu", meshio.Mesh(points, cells, cell_data={"parameter": [np.array(stresses)]}))
    asked = request([1], [1])
    asked["mesh"]["elements"] = {"file": tmp_path / "part.vtu"}
    job = client.submit(asked)
    assert client.result(job).probability == pytest.approx(equation_12([50, 100], stresses, 2e5))
    (tmp_path / "map.vtu").write_bytes(client.artifact(job, "hazard-map.vtu"))
    expected = [equation_12([50], [400], 2e5), equation_12([100], [350], 2e5)]
    assert meshio.read(tmp_path / "map.vtu").cell_data["probability"][0] == pytest.approx(expected)
