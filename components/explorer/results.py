"""One slice of work on a curve, for any page that shows one."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html

from components import controls, status
from components.explorer import caution, pins, table
from components.explorer.curve import curve_through
from components.explorer.plots import Pinned, Plots
from components.page import Export, View
from components.text import measured
from hybridan import Scenario, Simulation, Sweep, bounds, export, snippets
from hybridan.cache import Cache
from hybridan.commentary import comment
from hybridan.lab import SlicedLab, climb
from hybridan.link import Link
from hybridan.refinement import TOLERANCE, Task, refine, relative_precision
from hybridan.runs import Slice

TILES = {"secrecy": "Secrecy rate", "bob": "Bob receives", "eve": "Eve overhears"}
_TITLES = {"plot": "Secrecy rate", "plot-rates": "Bob and Eve", "plot-loss": "Loss"}
_CAUTION_SHARE = 0.5


class Results:
    """Refines the setting, the curve and the pins together, so that all end on the same draws."""

    def __init__(
        self, link: Link, cache: Cache, work: Slice, more: Mapping[str, Task] | None = None
    ) -> None:
        self._link, scenario = link, link.scenario
        self._pins = pins.compared(link)
        self._bounds = bounds(scenario)
        self._curves = {"curve": curve_through(scenario, link.x)}
        self._curves |= {f"pin{n}": curve_through(pin, link.x) for n, pin in enumerate(self._pins)}
        tasks = {"setting": Task((scenario,), tuple(b.scenario for b in self._bounds.values()))}
        tasks |= {name: Task(curve.points) for name, curve in self._curves.items()}
        tasks["curve"] = self._curves["curve"].task
        self.snapshot = refine(tasks | dict(more or {}), link.seed, cache, work, link.trials)
        self._setting = self.snapshot.estimates["setting"]
        self._here = self._setting.get(scenario)
        # The check on a stronger Eve waits until the curve has had its first draws.
        draws = min(link.trials or caution.DRAWS, caution.DRAWS)
        ladder = [draws] * (self.snapshot.trials >= draws)
        work.extend(_CAUTION_SHARE)
        lab = SlicedLab(link.seed, cache, work)
        self._caution = climb(lambda trials: caution.caution(scenario, trials, lab), ladder)

    def view(self) -> View:
        """Everything that the explorer shows."""
        link, snapshot, here = self._link, self.snapshot, self._here
        fragments = controls.readouts(link) | {
            "bounds": table.bounds_table(self._bounds, self._setting),
            "comment": self._comment(),
            "caution": self._caution.result,
            "pin-button": pins.button(link),
            "pins": pins.chips(link),
        }
        fragments |= {f"rate-{key}": measured(getattr(here, key)) if here else "…" for key in TILES}

        on_curve = snapshot.estimates["curve"]
        pinned = [
            Pinned(self._label(pin), colour, self._curves[f"pin{n}"], snapshot.estimates[f"pin{n}"])
            for n, (pin, colour) in enumerate(zip(self._pins, pins.COLOURS, strict=False))
        ]
        precision = relative_precision(here) if here else None
        text = status.describe(
            self._setting.trials, precision, stopped=snapshot.done and not link.trials
        )
        if here and on_curve.trials < self._setting.trials / 2:
            text += f" · curve: {on_curve.trials} draws"
        elif precision is not None and precision <= TOLERANCE and not link.trials:
            text += self._holdout()
        return View(
            figures=Plots(link.scenario, self._curves["curve"], on_curve, here, pinned).all(),
            fragments=fragments,
            status=text,
            trials=snapshot.trials,
            done=snapshot.done and self._caution.done,
            current=bool(on_curve.trials),
            export=self._export,
        )

    def _holdout(self) -> str:
        """Why refinement goes on, if the setting itself is precise enough and a curve is not."""
        widest = 0.0
        for name, curve in self._curves.items():
            estimates = self.snapshot.estimates[name]
            if all(point in estimates for point in curve.points):
                widest = max(widest, relative_precision(estimates.along(curve.points)))
        return f" · curve ±{widest:.2%}" if widest > TOLERANCE else ""

    def _label(self, pin: Scenario) -> str:
        return pins.label(pin, self._link.scenario, self._link.x)

    def _comment(self) -> str:
        noiseless = self._setting.get(self._bounds["prop8"].scenario)
        return (
            comment(self._link.scenario, self._here, noiseless) if self._here and noiseless else ""
        )

    def _sweep(self, name: str, scenario: Scenario) -> Sweep:
        curve, estimates = self._curves[name], self.snapshot.estimates[name]
        averages, seed = vars(estimates.along(curve.points)), self._link.seed
        return Sweep(**averages, scenario=scenario, seed=seed, axis=curve.axis, values=curve.values)

    def _export(self) -> Export:
        link, trials = self._link, self.snapshot.trials
        here = Simulation(
            **vars(self._setting[link.scenario]), scenario=link.scenario, seed=link.seed
        )
        live = self._sweep("curve", link.scenario)
        pinned = {
            f"pin {n + 1}: {self._label(p)}": self._sweep(f"pin{n}", p)
            for n, p in enumerate(self._pins)
        }
        sweeps = {"live": live} | pinned
        plotted = {name: (each.scenario, each.values.tolist()) for name, each in sweeps.items()}
        rates = [
            html.P([f"{words}: ", measured(getattr(here, k)), " bits/s/Hz"])
            for k, words in TILES.items()
        ]
        return Export(
            record=export.record(live)
            | {"setting": export.record(here), "pins": list(map(export.record, pinned.values()))}
            | {"link": replace(link, trials=trials).query},
            rows=[
                {"curve": name} | row for name, each in sweeps.items() for row in export.rows(each)
            ],
            draws=f"trials={trials}",
            code=snippets.curves(plotted, link.x, trials, link.seed),
            titles=_TITLES,
            summary=[html.H2(self._comment()), *rates, html.P(self._caution.result)],
            details=[
                html.H2("The bounds"),
                table.bounds_table(self._bounds, self._setting),
                *table.explanation(),
            ],
        )
