"""The public API. Plugins import these names from `loclab`, and kernel tools from `loclab.jit`."""

from loclab.config.solvers import solver
from loclab.core.arrays import Bools, Floats, Ints, Words
from loclab.core.branching import Branching, Node
from loclab.core.capability import Capability
from loclab.core.clock import off_clock
from loclab.core.construction import Construction, PlainConstruction
from loclab.core.drawing import Discs, Drawing, Layer, Markers, Record, Rectangles, Segments
from loclab.core.errors import InputError, listing, unknown
from loclab.core.fields import Field
from loclab.core.linear import LinearModel, LinearProgram
from loclab.core.neighborhood import Move, Neighborhood, PlainNeighborhood, TabuList
from loclab.core.offers import Offers, choose
from loclab.core.params import Params, Range, build, param
from loclab.core.part import Part
from loclab.core.problem import Evaluation, Problem, Sense
from loclab.core.recombination import PlainRecombination, Recombination
from loclab.core.relaxation import Relaxation
from loclab.core.response import BestResponse
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.solver import Acceptance, Generator, Solver
from loclab.core.stop import Stop
from loclab.data.costs import Costs, ListedCosts
from loclab.data.dataset import CostSource, CostTable, Dataset
from loclab.data.further import supply_columns
from loclab.data.geography import Projection
from loclab.data.layout import embed, network_layout
from loclab.data.measured import MeasuredCosts
from loclab.data.memory import require_memory
from loclab.data.native import native_dataset
from loclab.data.network import Network
from loclab.data.points import Points
from loclab.data.reader import Companion, DataSettings, Reader
from loclab.data.source import Source
from loclab.hooks import hookimpl
from loclab.loading import generate, load
from loclab.local_plugins import register
from loclab.solving import solve

__all__ = [
    "Acceptance",
    "BestResponse",
    "Bools",
    "Branching",
    "Capability",
    "Companion",
    "Construction",
    "CostSource",
    "CostTable",
    "Costs",
    "DataSettings",
    "Dataset",
    "Discs",
    "Drawing",
    "Evaluation",
    "Field",
    "Floats",
    "Generator",
    "InputError",
    "Ints",
    "Layer",
    "LinearModel",
    "LinearProgram",
    "ListedCosts",
    "Markers",
    "MeasuredCosts",
    "Move",
    "Neighborhood",
    "Network",
    "Node",
    "Offers",
    "Params",
    "Part",
    "PlainConstruction",
    "PlainNeighborhood",
    "PlainRecombination",
    "Points",
    "Problem",
    "Projection",
    "Range",
    "Reader",
    "Recombination",
    "Record",
    "Rectangles",
    "Relaxation",
    "Result",
    "Run",
    "Segments",
    "Sense",
    "Solver",
    "Source",
    "Stop",
    "TabuList",
    "Words",
    "build",
    "choose",
    "embed",
    "generate",
    "hookimpl",
    "listing",
    "load",
    "native_dataset",
    "network_layout",
    "off_clock",
    "param",
    "register",
    "require_memory",
    "solve",
    "solver",
    "supply_columns",
    "unknown",
]
