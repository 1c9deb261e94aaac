"""swarmkit run"""

import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from swarmkit.cli.common import Plugins, import_quickly, load_plugins
from swarmkit.cli.run_input import (
    read_bounds,
    read_integers,
    read_point,
    read_problem,
    read_recipe_and_problem,
)
from swarmkit.cli.run_output import check_outputs, outcome_of, own_output_only, signals_as_ctrl_c, write_files
from swarmkit.engine.errors import InputError

if TYPE_CHECKING:
    from swarmkit.optimize.result.result import Result

_RUN, _OWN, _BUILT_IN, _OUTPUT = "The run", "Your own function or program", "A built-in problem", "Output"


def _option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def run(
    recipe: Annotated[
        str | None,
        typer.Argument(metavar="RECIPE", help="A shipped recipe or a .swarm file. Leave it out for scout."),
    ] = None,
    problem: Annotated[
        str | None,
        typer.Argument(
            metavar="PROBLEM",
            help="A name from `swarmkit list problems` with any (options), or FILE.py:FUNCTION.",
        ),
    ] = None,
    budget: Annotated[int | None, _option(_RUN, "N", "The most evaluations.")] = None,
    iterations: Annotated[int | None, _option(_RUN, "N", "The most generations.")] = None,
    time_limit: Annotated[float | None, _option(_RUN, "SECONDS", "End after this long.")] = None,
    seed: Annotated[int | None, _option(_RUN, "S", "The same seed gives the same result.")] = None,
    changes: Annotated[
        list[str] | None, _option(_RUN, "TEXT", 'Change the recipe: "size = 100". May be repeated.', "--set")
    ] = None,
    within: Annotated[float | None, _option(_RUN, "VALUE", "Only optima this near the best value.")] = None,
    miss: Annotated[
        float | None,
        _option(_RUN, "CHANCE", "Stop once one more search is this unlikely to find a new optimum."),
    ] = None,
    max_optima: Annotated[int | None, _option(_RUN, "N", "Stop once this many are confirmed.")] = None,
    batch: Annotated[int | None, _option(_RUN, "N", "Ask for about this many points at a time.")] = None,
    x0: Annotated[list[str] | None, _option(_RUN, "X,Y", "Start a particle here. May be repeated.")] = None,
    dim: Annotated[int | None, _option(_RUN, "N", "The number of variables.")] = None,
    checkpoint: Annotated[
        Path | None, _option(_RUN, "FILE", "Keep every evaluation. The same command resumes.")
    ] = None,
    plugin: Plugins = None,
    bounds: Annotated[
        str | None,
        _option(
            _OWN,
            "LOW:HIGH,...",
            "A range for each variable, or NAME=LOW:HIGH. It may begin with log: or periodic:.",
        ),
    ] = None,
    roots: Annotated[bool, _option(_OWN, None, "It gives residuals; find their zeros.", "--roots")] = False,
    least_squares: Annotated[
        bool, _option(_OWN, None, "It gives residuals; find the good fits.", "--least-squares")
    ] = False,
    jac: Annotated[
        str | None, _option(_OWN, "FILE.py:J", "Its gradient or Jacobian; true if it returns that too.")
    ] = None,
    maximize: Annotated[bool, _option(_OWN, None, "Find maxima.", "--maximize")] = False,
    integers: Annotated[
        str | None, _option(_OWN, "I,J", "The whole variables, by name or counted from 0.")
    ] = None,
    constraint: Annotated[
        list[str] | None, _option(_OWN, "FILE.py:G", "Require G(x) >= 0. May be repeated.")
    ] = None,
    vectorized: Annotated[bool, _option(_OWN, None, "It takes (n, D) points.", "--vectorized")] = False,
    workers: Annotated[int, _option(_OWN, "N", "Evaluate in this many processes; -1 for all cores.")] = 1,
    program: Annotated[
        str | None,
        _option(_OWN, "COMMAND", 'In place of PROBLEM: "./sim --rate {x0}" prints the value last.'),
    ] = None,
    timeout: Annotated[float | None, _option(_OWN, "SECONDS", "The limit on a call of the program.")] = None,
    skip_failures: Annotated[
        bool, _option(_OWN, None, "Rank a failed call of the program worst, and go on.", "--skip-failures")
    ] = False,
    data: Annotated[Path | None, _option(_BUILT_IN, "DIR", "Shifts and rotations, if it reads any.")] = None,
    instance: Annotated[
        int | None, _option(_BUILT_IN, "N", "The instance of a problem of cec2026 or ioh.")
    ] = None,
    json: Annotated[bool, _option(_OUTPUT, None, "Print one JSON object, not a table.", "--json")] = False,
    parts: Annotated[
        bool, _option(_OUTPUT, None, "Also print what each part of the recipe spent and found.", "--parts")
    ] = False,
    csv: Annotated[Path | None, _option(_OUTPUT, "FILE", "Also write the optima as CSV.")] = None,
    plot: Annotated[Path | None, _option(_OUTPUT, "FILE", "A .png, .svg, .pdf or animated .gif.")] = None,
    niches: Annotated[bool, _option(_OUTPUT, None, "In the plot, colour the niches.", "--niches")] = False,
    informants: Annotated[
        bool, _option(_OUTPUT, None, "In the plot, draw who informs whom.", "--informants")
    ] = False,
    landscape: Annotated[
        bool | None,
        _option(_OUTPUT, None, "Call the function on a grid for the plot. By default, only if it is quick."),
    ] = None,
    quiet: Annotated[bool, _option(_OUTPUT, None, "No progress bar.", "--quiet", "-q")] = False,
) -> None:
    """Run a recipe on a problem, your own function or a program, and print the distinct optima."""
    recipe, problem = read_recipe_and_problem(recipe, problem, program)
    if (problem is None) == (program is None):
        raise InputError("Give one objective: a PROBLEM such as himmelblau or model.py:loss, or a --program.")
    if program is None:
        _refuse("--program", timeout=timeout, skip_failures=skip_failures)
    if plot is None:
        _refuse("--plot", landscape=landscape is not None, niches=niches, informants=informants)
    if maximize + roots + least_squares > 1:
        raise InputError("Give only one of --maximize, --roots and --least-squares.")
    check_outputs(csv, plot, checkpoint)

    import_quickly("swarmkit.problems", "swarmkit.jit.codegen.functions")
    import swarmkit
    from swarmkit.optimize.objective.function_file import load_function, names_a_file
    from swarmkit.optimize.options import default_recipe

    residuals = "roots" if roots else "least_squares" if least_squares else None

    def chosen(default: str) -> swarmkit.Recipe:
        return reduce(swarmkit.Recipe.override, changes or (), swarmkit.load_recipe(recipe or default))

    def optimize() -> "Result":
        load_plugins(plugin)
        options: dict[str, Any] = {
            "budget": budget,
            "iterations": iterations,
            "time_limit": time_limit,
            "seed": seed,
            "within": within,
            "miss": miss,
            "max_optima": max_optima,
            "batch": batch,
            "x0": [read_point(text) for text in x0] if x0 else None,
            "constraints": [{"type": "ineq", "fun": load_function(each)} for each in constraint or ()],
            "workers": workers,
            "checkpoint": checkpoint,
            "history": plot is not None and plot.suffix.lower() == ".gif",
            "progress": not quiet,
        }
        own = "your own function or program"
        if problem is not None and not names_a_file(problem):
            if ":" in problem:
                raise InputError(f"A function is named with its file, as FILE.py:NAME, but got {problem}.")
            _refuse(own, bounds=bounds, maximize=maximize, integers=integers, vectorized=vectorized)
            _refuse(own, roots=roots, least_squares=least_squares, jac=jac)
            name, settings = read_problem(problem, dim=dim, data=data, instance=instance)
            built_in = swarmkit.get_problem(name, **settings)
            return swarmkit.solve(built_in, chosen(default_recipe(moves=built_in.moves)), **options)
        _refuse("a built-in problem", data=data, instance=instance)
        box = read_bounds(bounds, dim)
        fun: Any
        if program is None:
            fun = load_function(str(problem))
        else:
            _refuse("a Python function", vectorized=vectorized, jac=jac)
            fun = swarmkit.Program(program, timeout=timeout, on_failure="nan" if skip_failures else "raise")
        options |= {"vectorized": vectorized, "integrality": read_integers(integers, box)}
        options["jac"] = jac and (jac.lower() == "true" or load_function(jac))
        solver: Callable[..., Result] = getattr(
            swarmkit, residuals or ("maximize" if maximize else "minimize")
        )
        try:
            return solver(fun, box, chosen(default_recipe(residuals)), **options)
        except (IndexError, ValueError) as error:
            if len(box) == 1 and dim is None and not isinstance(error, InputError):
                error.add_note("One range in --bounds is one variable. For more of the same, add --dim N.")
            raise

    with own_output_only(), signals_as_ctrl_c():
        result, status = outcome_of(optimize)
    sys.stdout.write(result.to_json() if json else result.table(rows=None, parts=parts) + "\n")
    with own_output_only():
        write_files(
            result, csv, plot, landscape=False if status else landscape, niches=niches, informants=informants
        )
    raise typer.Exit(status)


def _refuse(owner: str, **given: Any) -> None:
    """An option that would do nothing is a mistake."""
    for name, value in given.items():
        if value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} goes only with {owner}.")
