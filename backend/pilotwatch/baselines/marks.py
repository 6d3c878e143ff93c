"""Marks on a baseline's flows. Like the grid's own, they pass into every flow that is made from a marked one."""

from dataclasses import replace

import numpy as np

from pilotwatch.grid.flow import Flow

IS_SPLIT = 32  # it is one use's part of a meter, which a model of the whole meter doesn't give
IS_MADE = 64  # it comes from a weather model or a simulation
IS_TIMED = 128  # a share of it depends on what coincides with what, which no model of totals knows


def marked(flow: Flow, mark: int) -> Flow:
    return replace(flow, marks=flow.marks | np.uint8(mark))
