"""Reads the ParaView files with VTK, and compares them with the tables."""

import math
import unittest
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import vtkIdList, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

from jobs import JOBS, MAIN, QUICK, STATIC, new_folder, results_of, rows_of, run_into, summary_in


def read_vtp(path):
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    if complaints.GetOutput():
        raise AssertionError(complaints.GetOutput())
    return reader.GetOutput()


def frames_in(folder):
    """The reader of collections is ParaView's own, and not in VTK."""
    entries = ElementTree.parse(folder / "lines.pvd").findall("Collection/DataSet")
    return [(float(entry.get("timestep")), folder / entry.get("file")) for entry in entries]


def points_of(data, cell):
    ids = vtkIdList()
    data.GetCellPoints(cell, ids)
    return [data.GetPoint(ids.GetId(i)) for i in range(ids.GetNumberOfIds())]


class ParaViewFiles(unittest.TestCase):
    def assert_close(self, found, expected):
        for one, other in zip(found, expected, strict=True):
            self.assertTrue(math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-10), f"{found} is not {expected}")

    def test_each_frame_has_the_lines_of_its_row_of_history(self):
        folder = results_of(MAIN)
        for (time, path), row in zip(frames_in(folder), rows_of(folder / "history.csv"), strict=True):
            lines = read_vtp(path)
            thickness = lines.GetFieldData().GetArray("thickness_nm").GetValue(0)
            self.assert_close([time, lines.GetNumberOfPoints(), lines.GetBounds()[5], thickness],
                              [row["time_s"], row["node_count"], row["thickness_nm"], row["thickness_nm"]])

    def test_last_frame_is_lines_csv(self):
        folder = results_of(MAIN)
        lines = read_vtp(frames_in(folder)[-1][1])
        number, burgers = (lines.GetCellData().GetArray(name) for name in ("line", "burgers_nm"))
        nodes = [[number.GetValue(cell), *point, *burgers.GetTuple(cell)]
                 for cell in range(lines.GetNumberOfLines()) for point in points_of(lines, cell)]
        for node, row in zip(nodes, rows_of(folder / "lines.csv"), strict=True):
            self.assert_close(node, list(row.values()))

    def test_surface_has_each_layer_with_its_stress(self):
        folder = results_of(STATIC)
        faces = read_vtp(folder / "surface.vtp")
        self.assertEqual([faces.GetCell(i).GetBounds() for i in range(faces.GetNumberOfPolys())],
                         [(0, 160, 0, 160, z, z) for z in (0, 20, 45, 60)])
        stress = faces.GetCellData().GetArray("layer_stress_MPa")
        self.assert_close([stress.GetValue(i) for i in (1, 2, 3)],
                          [layer["stress_MPa"] for layer in summary_in(folder)["layers"]])

    def test_stress_is_probes_csv_in_the_order_of_vtk(self):
        folder = results_of(STATIC)
        probes, rows = read_vtp(folder / "stress.vtp"), rows_of(folder / "probes.csv")
        self.assertEqual(probes.GetNumberOfVerts(), 24)
        columns = ["x_nm", "y_nm", "z_nm"] + [f"s{part}_MPa" for part in ("xx", "yy", "zz", "xy", "yz", "xz")]
        for i, row in enumerate(rows):
            self.assert_close(probes.GetPoint(i) + probes.GetPointData().GetArray("stress_MPa").GetTuple(i),
                              [row[column] for column in columns])

    def test_files_without_lines_or_probes_open(self):
        folder = results_of(JOBS / "bare.toml")
        [(_, lines)] = frames_in(folder)
        paths = (lines, folder / "stress.vtp", folder / "surface.vtp")
        self.assertEqual([read_vtp(path).GetNumberOfCells() for path in paths], [0, 0, 1])

    def test_many_frames_are_thinned_and_a_later_run_clears_them(self):
        folder = run_into(new_folder(), QUICK, "output.frames=10000")
        times = [row["time_s"] for row in rows_of(folder / "history.csv")]
        self.assert_close([time for time, _ in frames_in(folder)], times[::64] + times[-1:])

        (folder / "lines_of_mine.vtp").touch()
        run_into(folder, QUICK, "output.frames=2")
        self.assertEqual(sorted(path.stem for path in folder.glob("lines_*.vtp")),
                         ["lines_00000", "lines_00001", "lines_00002", "lines_of_mine"])
