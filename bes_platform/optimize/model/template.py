"""Compiles the Pyomo model of a shape, once, into sparse maps from its data to a linear program."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ...study.calendar import HOURS_PER_DAY, Array
from ..highs import NO_DAY, Indices, Program
from .balances import write_balances
from .component import Values, write_purchase
from .conditions import write_conditions, write_shares
from .sheet import Buses, Data, Shape, Sheet, Term, check_data, variables_of
from .tiling import Numbering, repeated

# So many compiled models are kept. One takes about 0.1 MB for each day, and ten buildings with their
# alternatives have some 45 shapes.
MOST_SHORT_DAYS, SHORT_TEMPLATES, LONG_TEMPLATES = 20, 96, 32


def write_building(block: Term, shape: Shape) -> tuple[list[Term], Term]:
    """Writes into a block of `new_model`. Returns a block per device, that block last, and the objective."""
    buses = Buses()
    block.devices = pyo.Block(range(len(shape.devices)))
    for number, device in enumerate(shape.devices):
        sheet = Sheet(block.devices[number], shape, buses, device)
        if device.options:
            write_purchase(sheet)
            write_shares(sheet)
        device.component.write(sheet)
    sheet = Sheet(block, shape, buses)
    if shape.is_open:
        write_conditions(sheet)
    return [*block.devices.values(), block], write_balances(sheet)


def new_model(days: int) -> Term:
    model = pyo.ConcreteModel()
    model.days, model.hours = pyo.RangeSet(0, days - 1), pyo.RangeSet(0, days * HOURS_PER_DAY - 1)
    model.switches = []
    return model


def units_of_data(block: Term) -> dict[str, str]:
    return {name: datum.doc for name, datum in variables_of(block.data).items()}


def _constraints_of(block: Term) -> dict[str, Term]:
    return {each.local_name: each for each in block.component_objects(pyo.Constraint, descend_into=False)}


def _terms(
    bodies: Sequence[Term], columns: Numbering, data: Numbering
) -> tuple[Indices, Indices, Indices, Array]:
    """Each term's row, column, datum and factor. Column 0 and datum 0 are the number one."""
    column_of, datum_of = ({id(each): at for at, each in enumerate(own.elements)} for own in (columns, data))
    terms: list[tuple[int, int, int, float]] = []
    for row, body in enumerate(bodies):
        form = generate_standard_repn(body, quadratic=True)
        if form.nonlinear_expr is not None:
            raise ValueError(f"Not linear in both data and variables: {body}")
        terms.append((row, 0, 0, form.constant))
        for factor, element in zip(form.linear_coefs, form.linear_vars, strict=True):
            terms.append((row, column_of.get(id(element), 0), datum_of.get(id(element), 0), factor))
        for factor, (one, other) in zip(form.quadratic_coefs, form.quadratic_vars, strict=True):
            datum, column = (one, other) if id(one) in datum_of else (other, one)
            terms.append((row, column_of[id(column)], datum_of[id(datum)], factor))
    row_of, column_at, datum_at, factors = (np.array(part) for part in zip(*terms, strict=True))
    return row_of, column_at, datum_at, factors


def _without_first(numbering: Numbering) -> list[dict[str, slice]]:
    return [{name: slice(at.start - 1, at.stop - 1) for name, at in own.items()} for own in numbering.slices]


def _bounds(pairs: Sequence[tuple[float | None, float | None]], numbering: Numbering) -> Array:
    """The lower and the upper bounds in the long model, from those of the short one's elements."""
    own = [(-np.inf if low is None else low, np.inf if high is None else high) for low, high in pairs]
    return np.array(own, dtype=float)[numbering.origins()[0][1:] - 1].T.copy()


class Template:
    """Every coefficient is linear in the data, so filling in a problem takes one sparse product.

    All days have the same equations, so Pyomo writes only the first, and a second where stores join them.
    """

    def __init__(self, shape: Shape) -> None:
        short = replace(shape, days=min(shape.days, 1 if shape.storage == "day" else 2))
        model = new_model(short.days)
        blocks, objective = write_building(model, short)
        # The number one is a column and a datum, and the objective is a row; each comes first.
        columns = Numbering([variables_of(block) for block in blocks], shape.days, first=1)
        data = Numbering([variables_of(block.data) for block in blocks], shape.days, first=1)
        rows = Numbering([_constraints_of(block) for block in blocks], shape.days, first=1)
        self.columns, self.rows = _without_first(columns), _without_first(rows)
        self._data, self._data_count = data.slices, data.count
        self._units = [units_of_data(block) for block in blocks]
        self._describe_columns(model, columns)
        relations = [row.to_bounded_expression(True) for row in rows.elements[1:]]
        self._row_min, self._row_max = _bounds([(low, high) for low, _, high in relations], rows)
        *indices, factors = _terms([objective, *(body for _, body, _ in relations)], columns, data)
        numberings = list(zip((rows, columns, data), indices, strict=True))
        row_day, *others = (own.day[at] for own, at in numberings)
        anchor = np.where(row_day == NO_DAY, np.maximum(*others), row_day)
        term, day = repeated(anchor, shape.days)
        row, column, datum = (own.placed(at[term], anchor[term], day) for own, at in numberings)
        self._compile(row, column, datum, factors[term], columns.count)

    def _describe_columns(self, model: Term, columns: Numbering) -> None:
        self._min, self._max = _bounds([each.bounds for each in columns.elements[1:]], columns)
        self._day, count = columns.origins()[1][1:], columns.count - 1
        self._switched_flow, self.slack_switches = np.full(count, -1), np.zeros(count, dtype=bool)
        self._idle_switches = np.zeros(count, dtype=bool)
        for switch, flow, tightens, idle in model.switches:
            own = self.columns[switch.parent_block().index()]
            at, flow_at = own[switch.local_name], own[flow.local_name]
            self._switched_flow[at] = np.arange(flow_at.start, flow_at.stop)
            self.slack_switches[at], self._idle_switches[at] = not tightens, idle

    def _compile(self, rows: Indices, columns: Indices, data: Indices, factors: Array, width: int) -> None:
        """Sums the terms of each cell."""
        cells, cell_of_term = np.unique(rows * width + columns, return_inverse=True)
        self._cell_map = sparse.csr_array(
            (factors, (cell_of_term, data)), shape=(len(cells), self._data_count)
        )
        rows, columns = np.divmod(cells, width)
        self._constants = np.flatnonzero(columns == 0)
        self._costs = np.flatnonzero((rows == 0) & (columns > 0))
        self._cost_columns = columns[self._costs] - 1
        self._entries = np.flatnonzero((rows > 0) & (columns > 0))
        self._entry_rows, self._entry_columns = rows[self._entries] - 1, columns[self._entries] - 1
        switched = self._entry_rows[self._switched_flow[self._entry_columns] >= 0]
        self.unswitched_rows = ~np.isin(np.arange(len(self._row_min)), switched)

    def values(self, solution: Array) -> list[Values]:
        """A program's solution by block and name."""
        return [{name: solution[at] for name, at in columns.items()} for columns in self.columns]

    def fill(self, data_by_block: Sequence[Data]) -> Program:
        """The program with these numbers. Raises `KeyError` if one is missing or unknown."""
        numbers, low, high = np.ones(self._data_count), self._min.copy(), self._max.copy()
        for data, slices, units, columns in zip(
            data_by_block, self._data, self._units, self.columns, strict=True
        ):
            check_data(data, units, columns)
            for name, value in data.items():
                if name in slices:
                    numbers[slices[name]] = np.ravel(value)
                else:
                    (low if name.endswith(".min") else high)[columns[name[:-4]]] = value
        cells: Array = self._cell_map @ numbers
        cost, constants = np.zeros(len(low)), cells[self._constants]
        cost[self._cost_columns] = cells[self._costs]
        return Program(
            cost=cost,
            offset=constants[0],
            entry_rows=self._entry_rows,
            entry_columns=self._entry_columns,
            entries=cells[self._entries],
            row_min=self._row_min - constants[1:],
            row_max=self._row_max - constants[1:],
            column_min=low,
            column_max=high,
            column_day=self._day,
            switched_flow=self._switched_flow,
            idle_switches=self._idle_switches,
        )


def _compiled(shape: Shape) -> Template:
    with PauseGC():
        return Template(shape)


_short_template, _long_template = lru_cache(SHORT_TEMPLATES)(_compiled), lru_cache(LONG_TEMPLATES)(_compiled)


def template_of(shape: Shape) -> Template:
    return (_short_template if shape.days <= MOST_SHORT_DAYS else _long_template)(shape)
