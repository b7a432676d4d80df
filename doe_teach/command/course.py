"""Finding the lessons, and copying them without touching a learner's files."""

from collections.abc import Sequence
from pathlib import Path

from doe_teach.core.checks import DesignError, listing

PACKAGE = Path(__file__).resolve().parent.parent
IN_CHECKOUT = not (PACKAGE / "notebooks").is_dir()
SOURCE = (PACKAGE.parent if IN_CHECKOUT else PACKAGE) / "notebooks"


def lessons() -> list[Path]:
    found = sorted(SOURCE.glob("[0-9][0-9]_*.ipynb"))
    if not found:
        raise DesignError(f"There are no lessons in {SOURCE}. Install doe-teach again.")
    return found


def find_notebooks(names: Sequence[str]) -> list[Path]:
    """Notebooks given by path, or lessons by number or name. No names means every lesson."""
    found = []
    for name in names:
        matches = [Path(name)] if Path(name).is_file() else []
        matches += [p for p in lessons() if name.zfill(2) in (p.name[:2], p.stem, p.name)]
        if not matches:
            known = listing((path.stem for path in lessons()), 30)
            raise DesignError(f"{name!r} is neither a file nor a lesson. The lessons are {known}.")
        found.append(matches[0].resolve())
    return list(dict.fromkeys(found)) or lessons()


def copy_course(folder: Path) -> None:
    """Add the lessons that the folder lacks, and say which files were kept."""
    folder.mkdir(parents=True, exist_ok=True)
    copied, kept = 0, []
    for lesson in lessons():
        content = lesson.read_bytes()
        try:
            with (folder / lesson.name).open("xb") as file:
                file.write(content)
            copied += 1
        except FileExistsError:
            kept.append(lesson.name)
    print(f"Copied {copied} lessons to {folder}")
    if kept:
        print(f"Kept your {len(kept)} existing files: {', '.join(kept)}")
        print("For a fresh copy of a lesson, rename yours and run this again.")
