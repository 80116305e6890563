from dashvox.aliases import Array

def above_background(levels: Array, margin: float, rise: float, fall: float, silence: float) -> Array:
    """Which levels exceed by `margin` a background that follows them at the rates `rise` and `fall`.

    Levels below `silence` are passed over.
    """

def follow_peaks(levels: Array, rise: float, sink: float) -> Array:
    """A level that follows higher ones at the rate `rise`, and else sinks by `sink` a frame."""

def subtract_mean(frames: Array, voiced: Array, mean: Array, count: int, memory: int) -> Array:
    """Frames less a running mean of the voiced ones. `mean` starts with the weight `count`, and is changed."""

def largest(scores: Array, count: int) -> tuple[Array, Array]:
    """Columns and values of each row's `count` largest scores, largest first."""

def add_moments(features: Array, classes: Array, shares: Array, counts: Array, sums: Array, squares: Array) -> None:
    """Add each frame to its classes by their shares. Rows of `squares` are diagonals or flattened matrices."""

def dtw_path(distances: Array) -> Array:
    """(pairs, 2): the cheapest way from corner to corner of a float64 matrix, in steps of at most one."""

def best_path(
    costs: Array, columns: Array, first_arcs: Array, targets: Array, arc_costs: Array, last_node: int, beam: float
) -> Array | None:
    """Viterbi from node 0 to `last_node`: the node of each step. Node n pays `costs[:, columns[n]]`."""
