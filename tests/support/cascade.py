"""Reading STEP files back with Open CASCADE, which shares no code with us."""

import numpy as np
import pytest

pytest.importorskip("OCP")

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.collections import Sequence_TDF_Label
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_DocumentTool


class Model:
    """A STEP file as Open CASCADE sees it, in millimetres."""

    def __init__(self, path):
        self.path, reader = path, STEPControl_Reader()
        assert reader.ReadFile(str(path)) == IFSelect_RetDone
        assert reader.WS().ModelCheckList().IsEmpty(False), "the file's syntax or references drew complaints"
        reader.TransferRoots()
        self.shape = reader.OneShape()

    def every(self, kind):
        """Each use of a "SOLID", "SHELL", "FACE" or "EDGE"."""
        explorer, found = TopExp_Explorer(self.shape, getattr(TopAbs_ShapeEnum, f"TopAbs_{kind}")), []
        while explorer.More():
            found.append(explorer.Current())
            explorer.Next()
        return found

    @property
    def is_valid(self):
        return BRepCheck_Analyzer(self.shape).IsValid()

    @property
    def tolerance(self):
        """The widest tolerance that reading had to give a vertex or an edge."""
        return ShapeAnalysis_ShapeTolerance().Tolerance(self.shape, 1)

    @property
    def volume(self):
        properties = GProp_GProps()
        BRepGProp.VolumePropertiesGK_s(self.shape, properties, 1e-10, True, True)
        return properties.Mass()

    @property
    def area(self):
        properties = GProp_GProps()
        BRepGProp.SurfaceProperties_s(self.shape, properties, 1e-11)
        return properties.Mass()

    @property
    def edge_uses(self):
        """How many edges that have a length are used once, twice and so on."""
        edges = [edge for edge in self.every("EDGE") if not BRep_Tool.Degenerated_s(TopoDS.Edge(edge))]
        uses = [sum(edge.IsSame(other) for other in edges) for edge in edges]
        return {count: uses.count(count) // count for count in set(uses)}

    @property
    def open_length(self):
        """The total length of the edges that only one face uses."""
        edges, total = self.every("EDGE"), 0
        for edge in (each for each in edges if sum(map(each.IsSame, edges)) == 1):
            if not BRep_Tool.Degenerated_s(TopoDS.Edge(edge)):
                total += GCPnts_AbscissaPoint.Length_s(BRepAdaptor_Curve(TopoDS.Edge(edge)), 1e-9)
        return total

    def surface_points(self, index, us, vs):
        surface = BRepAdaptor_Surface(TopoDS.Face(self.every("FACE")[index]))
        return np.array([[surface.Value(u, v).Coord() for v in vs] for u in us])

    def curve_points(self, index, ts):
        curve = BRepAdaptor_Curve(TopoDS.Edge(self.every("EDGE")[index]))
        return np.array([curve.Value(t).Coord() for t in ts])

    @property
    def names(self):
        document, reader = TDocStd_Document(TCollection_ExtendedString("XCAF")), STEPCAFControl_Reader()
        assert reader.Perform(str(self.path), document)
        labels, names = Sequence_TDF_Label(), []
        XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(labels)
        for k in range(labels.Length()):
            name = TDataStd_Name()
            assert labels.Value(k + 1).FindAttribute(TDataStd_Name.GetID_s(), name)
            names.append(name.Get().ToExtString())
        return names
