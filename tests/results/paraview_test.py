"""Reads the ParaView files with VTK, and compares them with the tables."""

import collections
import math
import unittest
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import vtkIdList, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

from jobs import JOBS, MAIN, QUICK, RIDGE, STATIC, new_folder, results_of, rows_of, run_into, summary_in


def read_vtp(path):
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    reader = vtkXMLImageDataReader() if path.suffix == ".vti" else vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    if complaints.GetOutput():
        raise AssertionError(complaints.GetOutput())
    return reader.GetOutput()


def frames_in(folder, series="lines"):
    """The reader of collections is ParaView's own, and not in VTK."""
    entries = ElementTree.parse(folder / f"{series}.pvd").findall("Collection/DataSet")
    return [(float(entry.get("timestep")), folder / entry.get("file")) for entry in entries]


def points_of(data, cell):
    ids = vtkIdList()
    data.GetCellPoints(cell, ids)
    return [data.GetPoint(ids.GetId(i)) for i in range(ids.GetNumberOfIds())]


def kind_of(faces, cell):
    return ["open", "in void", "on mask", "interface", "bare mask"][faces.GetCellData().GetArray("kind").GetValue(cell)]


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

    def test_surface_of_each_frame_is_at_its_thickness(self):
        folder = results_of(MAIN)
        for (time, path), row in zip(frames_in(folder, "surface"), rows_of(folder / "history.csv"), strict=True):
            faces = read_vtp(path)
            [top] = [cell for cell in range(faces.GetNumberOfPolys()) if kind_of(faces, cell) == "open"]
            self.assert_close([time, *faces.GetCell(top).GetBounds()[3:]],
                              [row["time_s"], 396, *[row["thickness_nm"]] * 2])

    def test_facets_of_a_ridge_have_its_areas(self):
        sizes = vtkCellSizeFilter()
        sizes.SetInputData(read_vtp(results_of(RIDGE) / "surface.vtp"))
        sizes.Update()
        faces, widths = sizes.GetOutput(), collections.Counter()
        area, layer = (faces.GetCellData().GetArray(name) for name in ("Area", "layer"))
        for cell in range(faces.GetNumberOfCells()):
            widths[kind_of(faces, cell), layer.GetValue(cell)] += area.GetValue(cell) / 120
        # The mask is set 4 nm into the substrate.
        self.assertEqual({key: round(width, 4) for key, width in widths.items()},
                         {("open", 1): 140, ("interface", 0): 60, ("bare mask", -1): 60, ("on mask", 0): 68})

    def test_field_fills_the_crystal_and_agrees_with_a_probe(self):
        field = read_vtp(frames_in(results_of(RIDGE), "field")[0][1])
        stress = field.GetPointData().GetArray("stress_MPa")
        for i in range(field.GetNumberOfPoints()):
            x, _, z = field.GetPoint(i)
            self.assertEqual(math.isnan(stress.GetTuple(i)[0]), z > -4 and abs(x - 60) > 30, (x, z))
        place = field.FindPoint(44, 50, 12)
        folder = run_into(new_folder(), RIDGE, f"output.probes_nm=[{list(field.GetPoint(place))}]")
        [probe] = rows_of(folder / "probes.csv")
        # A probe refines the mesh, so only the field of its own run compares.
        stress = read_vtp(folder / "field_00000.vti").GetPointData().GetArray("stress_MPa")
        for value, part in zip(stress.GetTuple(place), ("xx", "yy", "zz", "xy", "yz", "xz")):
            self.assertAlmostEqual(value, probe[f"s{part}_MPa"], delta=0.1)
        run_into(folder, JOBS / "bare.toml")
        self.assertEqual(list(folder.glob("field*")), [])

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
        self.assertEqual(len(list(folder.glob("surface_*.vtp"))), 3)
