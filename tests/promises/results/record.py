"""Record a release's results: `python -m tests.promises.results.record NUMBER FOLDER`.

FOLDER holds the unpacked release, as `git archive COMMIT | tar -x -C FOLDER` leaves it.
"""

import argparse
import sys
from pathlib import Path

from tests.promises.results.answers import save


def record(release, folder):
    # The modules below import `mechanism`, which must be the release's.
    sys.path.insert(0, str(folder))
    import mechanism
    from tests.promises.results.economies import CASES, FIRST_RECORDED_BY, case_named
    from tests.promises.results.questions import QUESTIONS

    if not Path(mechanism.__file__).is_relative_to(folder):
        sys.exit(f"{folder} holds no release.")
    answers = {
        name: {question.__name__: question(case_named(name)) for question in QUESTIONS[release]}
        for name in CASES
        if FIRST_RECORDED_BY.get(name, 1) <= release
    }
    save(release, answers)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=int)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    record(**vars(parser.parse_args()))
