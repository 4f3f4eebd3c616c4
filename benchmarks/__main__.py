import argparse
from pathlib import Path

import paretoshop
from benchmarks import breakdowns, factories, quality, release, scale, sets, whole_plants
from benchmarks.library import Library
from benchmarks.runs import Runner

SUITES = {
    suite.__name__: suite
    for suite in (
        whole_plants.known_plants,
        whole_plants.plant_shapes,
        whole_plants.plant_fronts,
        whole_plants.plant_threads,
        whole_plants.move_cost,
        breakdowns.breakdowns,
        whole_plants.flow_lines,
        sets.real_sets,
        sets.disguised_makespan,
        sets.pins,
        factories.factory_sets,
        factories.workers,
        quality.makespan,
        quality.exact_fronts,
        quality.hypervolume,
        quality.large,
        quality.real_shops,
        quality.threads,
        quality.ablation,
        scale.growth,
        scale.overshoot,
        release.release_makespan,
        release.release_real_shops,
        release.replanning_front,
        release.release_speed,
        release.release_schedules,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Run nothing else on the machine meanwhile.")
    parser.add_argument("folder", type=Path, help=Library.__doc__)
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES), help="the suites to run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-scale", type=float, default=1.0, help="multiplies every budget, for a quick look")
    parser.add_argument("--skip-cp-sat", action="store_true", help="leave out the slowest peer, which then finds none")
    parser.add_argument("--checker", type=Path, help="a script whose check(request, result) lists a result's faults")
    parser.add_argument("--out", type=Path, default=Path("build/benchmarks"), help="where the tables and the plot go")
    arguments = parser.parse_args()

    library = Library(arguments.folder)
    if not library.core:
        parser.error(f"{arguments.folder} holds no .fjs files")
    arguments.out.mkdir(parents=True, exist_ok=True)
    paretoshop.warm_up(lambda: print("Compiling the solver."))
    runner = Runner(arguments.seeds, arguments.time_scale, arguments.checker, arguments.skip_cp_sat)
    for name in arguments.only:
        text = SUITES[name](runner, library, arguments.out)
        (arguments.out / f"{name}.md").write_text(text)
        print(f"## {name}\n\n{text}", flush=True)


if __name__ == "__main__":
    main()
