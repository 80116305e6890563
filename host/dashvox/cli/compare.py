"""The table of `dashvox adapt --compare`."""

from dashvox.adaptation.check.changes import Change, loss_among, net_gain
from dashvox.adaptation.check.trials import Measure
from dashvox.adaptation.comparison import Row, compare
from dashvox.adaptation.models import Experiment
from dashvox.adaptation.speech import Inputs
from dashvox.cli.output import note, say
from dashvox.costs import Cost, CostMeter
from dashvox.errors import DashvoxError

_HEADINGS = "Method", "Understood", "Wrong", "Stray", "Kept", "Flash, KiB", "M instr./s", "Change", "Command"
_TEXT_COLUMNS = 0, 7, 8


def show_comparison(inputs: Inputs, quick: bool) -> None:
    if refusal := inputs.screened.refusal:
        raise DashvoxError(f"{inputs.data.name}: {refusal}")
    experiment = Experiment(inputs)
    meter, rows, table = CostMeter(experiment), list[Row](), [list(_HEADINGS)]
    for row in compare(experiment, quick):
        note(f"Tried: {row.method}")
        rows.append(row)
        table.append(_cells(row, meter.measure(row.candidate)))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        pairs = enumerate(zip(cells, widths, strict=True))
        say(
            "  ".join(
                cell.ljust(width) if n in _TEXT_COLUMNS else cell.rjust(width) for n, (cell, width) in pairs
            ).rstrip()
        )
    names = {own.is_target: own.speech for own in rows[0].changes}
    say(
        f"In per cent of {names[True]}." + (f" Kept is what is understood of {names[False]}." if False in names else "")
    )
    say("The costs are those of a Cortex-A9, with a grammar of the held-out speech.")
    best = max((row for row in rows if not loss_among(row.changes)), key=lambda row: net_gain(row.changes))
    if best.command:
        say(f"The best is {best.method} ({_understood(best).chance}): dashvox {best.command}")
    else:
        say("No method helps on this speech.")


def _understood(row: Row) -> Change:
    return next(own for own in row.changes if own.is_target and own.measure == Measure.UNDERSTOOD)


def _cells(row: Row, cost: Cost | None) -> list[str]:
    rates = [f"{own.after:.1f}" for own in row.changes if own.is_target]
    kept = [own.after for own in row.changes if not own.is_target and own.measure == Measure.UNDERSTOOD]
    costs = [f"{cost.flash_bytes / 1024:,.0f}", f"{cost.instructions_per_s / 1e6:.1f}"] if cost else ["", ""]
    losses = [own for own in row.changes if own.is_loss]
    change = (
        f"a loss: {'kept' if not losses[0].is_target else losses[0].measure}" if losses else _understood(row).chance
    )
    return [row.method, *rates, f"{min(kept):.1f}" if kept else "", *costs, change if row.command else "", row.command]
