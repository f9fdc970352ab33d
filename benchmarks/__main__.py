import argparse

from benchmarks import growth, live, race, radiosity, starts, tracing
from benchmarks.contenders import CONTENDERS
from benchmarks.workloads import WORKLOADS

if __name__ == "__main__":
    measures = starts.MEASURES | growth.MEASURES | tracing.MEASURES | radiosity.MEASURES | live.MEASURES
    parts = [*WORKLOADS, *measures]
    parser = argparse.ArgumentParser("./run bench", description="Pictures are saved in benchmarks/pictures.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)}; by default all")
    for workload in ("bunny", "lamps", "views"):
        parser.add_argument(f"--{workload}", metavar="MODEL", help=f"a model file in place of the {workload} mesh")
    parser.add_argument("--peers", nargs="*", choices=list(CONTENDERS)[1:], default=list(CONTENDERS)[1:])
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    chosen = options.parts or parts
    if races := [part for part in chosen if part in WORKLOADS]:
        race.run(races, vars(options), ["renderer", *options.peers])
    for part in chosen:
        if part in measures:
            measures[part](options.bunny)
